//! Generated conditions, macros and noise.

use std::fmt::Write;

use fastrand::Rng;

use super::{expand, respace, run_compiler};

fn pick<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    rng.choice(Vec::from_iter(words.split(' '))).unwrap()
}

fn condition(rng: &mut Rng, depth: u32) -> String {
    const ATOMS: &str = r"0 1 2 3 7 63 64 65 1u 2UL 017 0b11 0x7fffffff 0xFFFFFFFF 0x7fffffffffffffff 0x8000000000000000 9223372036854775808 18446744073709551615 18446744073709551617 'a' '\377' 'ab' '\xff\1\2\3' L'\xffffffff' u'\xffff' U'é' '\e' unknown defined(unix) true __LINE__ __INT_MAX__";
    let operand = |rng: &mut Rng| condition(rng, depth - 1);
    match rng.u32(..if depth == 0 { 1 } else { 8 }) {
        0 => pick(rng, ATOMS).to_owned(),
        1 => format!("{} {}", pick(rng, "- + ~ !"), operand(rng)),
        2 => format!("({})", operand(rng)),
        3 => format!("{} ? {} : {}", operand(rng), operand(rng), operand(rng)),
        _ => {
            let operator = pick(rng, "+ - * / % << >> < <= > >= == != & | ^ && || ,");
            format!("{} {operator} {}", operand(rng), operand(rng))
        }
    }
}

/// Shows the type of a condition, and some of its bits.
fn probes(rng: &mut Rng) -> String {
    let condition = condition(rng, 3);
    let tests = ["", " * 0 - 1 < 0", " >> 63 & 1", " & 1", " % 7 > 2"].iter().enumerate();
    tests.map(|(at, test)| format!("#if ({condition}){test}\nyes{at}\n#endif\n")).collect()
}

fn words(rng: &mut Rng, choices: &str, most: usize, depth: u32) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(..=most) {
        match rng.u32(..if depth == 0 { 5 } else { 8 }) {
            ..5 => text += pick(rng, choices),
            _ => {
                let (name, count) =
                    *rng.choice(&[("F", 1), ("G", 2), ("V", 1), ("V", 3), ("", 1)]).unwrap();
                let arguments = (0..count).map(|_| words(rng, choices, 2, depth - 1));
                write!(text, "{name}({})", Vec::from_iter(arguments).join(",")).unwrap();
            }
        }
        text.push(' ');
    }
    text
}

/// Some definitions and their uses. No `__VA_OPT__` before a `##` ends in an argument: if that ends
/// in an empty macro, gcc 12 departs from the standard and pastes nothing.
fn macros(rng: &mut Rng) -> String {
    const PLAIN: &str = "A B F G V E x y 1 + <: 'c'";
    let mut text = String::from("#undef E\n#define E\n");
    for (head, parameters) in [
        ("A", "x ( A##B"),
        ("B", "y , #"),
        ("F(p)", "p p p #p x##p p##p p##1"),
        ("G(p, q)", "p q p q #q p##q q##p##q A##q"),
        (
            if rng.bool() { "V(p, ...)" } else { "V(...)" },
            "p __VA_ARGS__ #__VA_ARGS__ ,##__VA_ARGS__ __VA_OPT__(p) __VA_OPT__(,) x##__VA_OPT__(p) __VA_OPT__(p##p)##x #__VA_OPT__(p+) __VA_OPT__(__VA_ARGS__+x)##p",
        ),
    ] {
        let body = words(rng, &format!("{PLAIN} {parameters} {parameters}"), 3, 1);
        writeln!(text, "#undef {}\n#define {head} {body}", &head[..1]).unwrap();
    }
    text += &format!("; {} ;\n", words(rng, PLAIN, 3, 2));
    for _ in 0..rng.usize(..3) {
        let at = rng.usize(..text.len());
        if !text[..at].ends_with('\\') {
            text.insert_str(at, "\\\n");
        }
    }
    text
}

/// Gives each text to both preprocessors. Where gcc has no error, the tokens must be the same.
fn compare_with_gcc(texts: impl Iterator<Item = String>) {
    let texts = Vec::from_iter(texts.map(|text| format!("#line 1\n{text}")));
    let folder = tempfile::tempdir().unwrap();
    let mut all = String::new();
    for (at, text) in texts.iter().enumerate() {
        let path = folder.path().join(format!("case{at}.h"));
        std::fs::write(&path, text).unwrap();
        writeln!(all, "@\n#include \"{}\"", path.display()).unwrap();
    }
    let flags = ["-E", "-P", "-w", "-fno-diagnostics-show-caret", "-ftrack-macro-expansion=0"];
    let (out, errors) = run_compiler("gcc", &flags, &all);
    let mut compared = 0;
    for (at, (text, theirs)) in texts.iter().zip(out.split('@').skip(1)).enumerate() {
        let ours = expand(text);
        if errors.contains(&format!("case{at}.h")) {
            // gcc also expands the arguments in a `__VA_OPT__` that gives nothing.
            let is_optional = text.replace("\\\n", "").contains("__VA_OPT__");
            assert!(ours.is_err() || is_optional, "gcc refuses\n{text}");
        } else {
            assert_eq!(ours, Ok(respace(theirs)), "\n{text}");
            compared += 1;
        }
    }
    assert!(compared > texts.len() / 3, "only {compared} were compared");
}

#[test]
#[ignore = "needs gcc"]
fn conditions_agree_with_gcc() {
    compare_with_gcc((0..3000).map(|seed| probes(&mut Rng::with_seed(seed))));
}

#[test]
#[ignore = "needs gcc"]
fn macros_agree_with_gcc() {
    compare_with_gcc((0..5000).map(|seed| macros(&mut Rng::with_seed(seed))));
}

#[test]
fn noise_gives_tokens_or_an_error() {
    const NOISE: &str = "\n \n# \n#define \n#define\tF( \n#if \n#else \n#endif \n#line \n#pragma \n#include F F( ( ) ) , ... # ## \\\n \\ \t ' \" /* */ //@ assert ; é 1 < > defined pack push pop _Pragma( \"pack(pop)\" __VA_OPT__ __VA_ARGS__ __LINE__ __has_include( __has_attribute( <stdio.h> printf( { }";
    let mut read = 0;
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let mut text = if rng.bool() { macros(rng) } else { String::new() };
        for _ in 0..rng.usize(1..8) {
            let at = text.floor_char_boundary(rng.usize(..=text.len()));
            text.insert_str(at, &[pick(rng, NOISE), pick(rng, NOISE)].join(" "));
        }
        read += usize::from(expand(&text).is_ok());
    }
    assert!((100..1900).contains(&read), "{read}");
}
