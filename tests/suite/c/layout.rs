//! Holds the layouts of generated structs and unions to clang's, on each target.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;
use impcheck::{Architecture, Ending, Program, ReadOptions, RunOptions, Source};

use crate::binary::Folder;
use crate::soundness::seeds;

const RECORDS_PER_PROGRAM: usize = 25;
const TARGETS: [(Architecture, &str); 5] = [
    (Architecture::X86_64, "x86_64-linux-gnu"),
    (Architecture::I686, "i686-linux-gnu"),
    (Architecture::Aarch64, "aarch64-linux-gnu"),
    (Architecture::Arm, "arm-linux-gnueabihf"),
    (Architecture::Avr, "avr"),
];

/// Each with the bits that it has on every target.
const INTEGERS: [(&str, u32); 7] = [
    ("_Bool", 1),
    ("char", 8),
    ("unsigned short", 16),
    ("int", 16),
    ("enum colour", 16),
    ("unsigned long", 32),
    ("long long", 64),
];
const OTHERS: [&str; 7] =
    ["float", "double", "long double", "void *", "loose", "tight", "enum tiny"];
const PRELUDE: &str = "enum colour { RED }; enum __attribute__((packed)) tiny { ONE };
typedef int loose __attribute__((aligned(1))); typedef long long tight __attribute__((aligned(8)));\n";

#[derive(Clone, Copy)]
enum Member {
    Plain,
    BitField,
    Padding,
}

struct Record {
    name: String,
    members: Vec<Member>,
}

/// Adds the definition of a record to `text`. It may hold the earlier ones.
fn record(rng: &mut Rng, earlier: &[Record], text: &mut String) -> Record {
    let attribute = |rng: &mut Rng, may_align: bool| match rng.u8(..12) {
        0 | 1 => " __attribute__((packed))".to_owned(),
        2 if may_align => format!(" __attribute__((aligned({})))", 1 << rng.u8(..5)),
        _ => String::new(),
    };
    let name = format!("{} r{}", if rng.u8(..5) == 0 { "union" } else { "struct" }, earlier.len());
    let packing = (rng.u8(..5) == 0).then(|| (1 << rng.u8(..4)).to_string());
    write!(text, "#pragma pack({})\n{name} {{", packing.as_deref().unwrap_or("")).unwrap();
    let mut members = vec![];
    for at in 0..rng.usize(1..8) {
        let (integer, bits) = INTEGERS[rng.usize(..INTEGERS.len())];
        let (member, declaration) = match rng.u8(..10) {
            0..4 => (Member::BitField, format!("{integer} m{at} : {}", rng.u32(1..=bits))),
            4 if at > 0 => {
                (Member::Padding, format!("{integer} : {}", rng.u32(..=bits) * rng.u32(..2)))
            }
            5 => (Member::Plain, format!("{integer} m{at}[{}]", rng.u8(..4))),
            6 | 7 => (Member::Plain, format!("{} m{at}", OTHERS[rng.usize(..OTHERS.len())])),
            8 if let Some(inner) = rng.choice(earlier) => {
                (Member::Plain, format!("{} m{at}", inner.name))
            }
            _ => (Member::Plain, format!("{integer} m{at}")),
        };
        // gcc and clang differ on an aligned bit-field.
        write!(text, " {declaration}{};", attribute(rng, matches!(member, Member::Plain))).unwrap();
        members.push(member);
    }
    writeln!(text, " }}{};\nchar laid_out{}[sizeof({name})];", attribute(rng, true), earlier.len())
        .unwrap();
    Record { name, members }
}

/// Assertions that `record` has the layout which clang has dumped.
fn claims(Record { name, members }: &Record, dump: &str) -> String {
    let layout = dump.split_once(&format!("Type: {name}\n")).expect("clang dumps each record").1;
    let bits = |label: &str| -> Vec<u64> {
        let line = layout.split_once(label).unwrap().1.lines().next().unwrap();
        line.split(|it: char| !it.is_ascii_digit()).filter_map(|it| it.parse().ok()).collect()
    };
    let (size, align) = (bits(" Size:")[0] / 8, bits("Alignment:")[0] / 8);
    let mut text = format!("assert(sizeof({name}) == {size} && _Alignof({name}) == {align});\n");
    for (at, (member, offset)) in members.iter().zip(bits("FieldOffsets:")).enumerate() {
        let (byte, bit) = (offset / 8, 1 << (offset % 8));
        text += &match member {
            Member::Plain => format!("assert(__builtin_offsetof({name}, m{at}) == {byte});\n"),
            Member::BitField => format!(
                "{{ static {name} r = {{.m{at} = 1}}; assert(((unsigned char *)&r)[{byte}] == {bit}); }}\n"
            ),
            Member::Padding => String::new(),
        };
    }
    text
}

/// For AVR, clang departs from gcc: it aligns a `short`, and keeps a bit-field from straddling.
fn as_gcc_reads(text: &str, target: Architecture) -> String {
    match target {
        Architecture::Avr => text.replace("short", "int").replace("pack()", "pack(16)"),
        _ => text.to_owned(),
    }
}

#[test]
#[ignore = "needs clang"]
fn layouts_agree_with_clang_on_each_target() {
    for seed in 0..seeds(20) {
        let (mut rng, mut text, mut records) = (Rng::with_seed(seed), PRELUDE.to_owned(), vec![]);
        for _ in 0..RECORDS_PER_PROGRAM {
            records.push(record(&mut rng, &records, &mut text));
        }
        for (target, triple) in TARGETS {
            let folder = Folder::new().file("records.c", as_gcc_reads(&text, target));
            let mut clang = Command::new("clang");
            clang.args([
                "-target",
                triple,
                "-fsyntax-only",
                "-w",
                "-Xclang",
                "-fdump-record-layouts-simple",
            ]);
            let ran = clang.arg(folder.path("records.c")).output().expect("clang is installed");
            assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
            let dump = String::from_utf8_lossy(&ran.stdout);
            let claims: String = records.iter().map(|record| claims(record, &dump)).collect();
            let mut options = ReadOptions::default();
            options.target = target;
            let source = Source::new("records.c", format!("{text}int main(void) {{\n{claims}}}"));
            let program =
                Program::read(source, &options).unwrap_or_else(|error| panic!("{error}{text}"));
            match program.run(&RunOptions::default()).ending {
                Ending::Failed(_, span) => {
                    let line = program.source().line(span.start) as usize;
                    let claim = program.source().main().text().lines().nth(line - 1).unwrap();
                    panic!("on {triple}, seed {seed}: {claim}\n{text}")
                }
                ending => assert_eq!(ending, Ending::Finished),
            }
        }
    }
}
