//! What is proved of a library whose callers are reasonable.

use std::fmt::Write;

use impcheck::{CheckKind, Ending, Options, RunOptions, Verdict};

use super::read;
use crate::soundness::seeds;

const HEADERS: &str = "#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\n";

fn options() -> Options {
    let mut options = Options::default();
    options.counterexamples = false;
    options
}

/// The kinds of the open checks, and all that the others assume.
fn outcome(text: &str) -> (Vec<CheckKind>, Vec<String>) {
    let program = read(&format!("{HEADERS}{text}"));
    let analysis = program.analyze(&options()).unwrap();
    assert!(analysis.dead().is_empty(), "an assumption has made code dead in\n{text}");
    let open = analysis.checks().iter().filter(|check| check.verdict == Verdict::Unknown);
    let mut assumed: Vec<_> = analysis.checks().iter().flat_map(|it| it.assumes.clone()).collect();
    assumed.sort();
    assumed.dedup();
    (open.map(|check| check.kind).collect(), assumed)
}

#[test]
fn a_proof_lists_what_it_assumes() {
    for (text, assumed) in [
        (
            "static int is_given(const int *p) { if (!p) return 0; return 1; }
            int first(const int *p) { return is_given(p) ? *p : 0; }",
            &["`p` points to a valid `int`"][..],
        ),
        (
            "void wipe(int *cells, size_t count) { for (size_t i = 0; i < count; i++) cells[i] = 0; }",
            &["`cells` has `count` elements"],
        ),
        (
            "int blanks(const char *s) { while (*s == ' ') s++; while (*s) s++; return *s; }",
            &["`s` is a string"],
        ),
        (
            "int last(const unsigned char *key) { return key[15]; }",
            &["`key` has 16 bytes", "`key` points to a valid `unsigned char`"],
        ),
    ] {
        let (open, found) = outcome(text);
        let is_same =
            |(found, wanted): (&String, &&str)| found.replace("const ", "").starts_with(wanted);
        assert!(open.is_empty(), "{open:?} in\n{text}");
        assert!(
            found.len() == assumed.len() && found.iter().zip(assumed).all(is_same),
            "{found:?} in\n{text}"
        );
    }
}

#[test]
fn no_more_is_assumed() {
    use CheckKind::{Assertion, Bounds, Lifetime, Null};
    for (text, kind) in [
        ("void both(int *a, int *b) { *a = 1; *b = 2; assert(*a == 1); }", Assertion),
        ("void same(int *a, int *b) { int d = 1; if (a == b) d = 0; assert(d); }", Assertion),
        ("void order(int *a, int *b) { assert(!(a < b)); }", Assertion),
        ("int count; void bump(int *p) { count = 1; *p = 0; assert(count); }", Assertion),
        ("int get(int *p) { if (!p) {} return *p; }", Null),
        ("int get(int *p) { return p[-1]; }", Bounds),
        ("void before(int *p) { int header = p[-1]; assert(header == 0); }", Assertion),
        ("void drop(int *); int get(int *a, int *b) { drop(a); return *b; }", Lifetime),
        ("int get(int *cells, size_t count) { return cells[count]; }", Bounds),
        ("int get(const char *s) { return s[1]; }", Bounds),
        ("int drop(int *a, int *b) { free(a); return *b; }", Lifetime),
        ("struct box { int *p; }; int get(struct box *b) { return *b->p; }", Null),
    ] {
        assert!(outcome(text).0.contains(&kind), "no open {kind:?} check in\n{text}");
    }
    let related = "int get(char *key, unsigned char a, unsigned char b) { return a <= b && b - a < 16 ? key[b - a] : 0; }";
    let (open, assumed) = outcome(related);
    assert!(
        open == [Bounds] || assumed.iter().any(|it| it.starts_with("`key` has")),
        "{assumed:?}"
    );
    let separate =
        "void both(int *restrict a, int *restrict b) { *a = 1; *b = 2; assert(*a == 1); }";
    assert_eq!(outcome(separate).0, []);
}

const PRELUDE: &str =
    "struct box { int x, y; int *p; struct box *next; };\nint total;\nstruct box spare;\n";

/// A random function of two boxes, two integers and a buffer, with assertions that often just hold.
fn library(random: &mut fastrand::Rng) -> String {
    let mut text = format!(
        "{HEADERS}{PRELUDE}static void put(int *to, int value) {{ *to = value; }}\n\
        void entry(struct box *a, struct box *b, int *u, int *buf, size_t len) {{\n    int own = 0, *q = &own;\n"
    );
    let places = [
        "a->x",
        "a->y",
        "b->x",
        "b->y",
        "*u",
        "*q",
        "own",
        "total",
        "spare.x",
        "*a->p",
        "a->next->x",
    ];
    let pointers = ["&a->x", "&b->y", "u", "&own", "&total", "&spare.x", "a->p"];
    let mut known = vec![];
    for _ in 0..10 {
        let [place, other] = [(); 2].map(|()| places[random.usize(..places.len())]);
        let [pointer, second] = [(); 2].map(|()| pointers[random.usize(..pointers.len())]);
        let value = random.u8(..3);
        let statement = match random.u8(..12) {
            0..3 => format!("{place} = {value};"),
            3 => format!("if ({place} != {value}) return;"),
            4 => format!("put({pointer}, {value});"),
            5 => format!("{} = {pointer};", ["q", "b->p"][random.usize(..2)]),
            6 => format!("if ({pointer} {} {second}) {place} = 7;", ["==", "<"][random.usize(..2)]),
            7 => format!("if (len > {value}) buf[{value}] = {other};"),
            8 => format!("memset({pointer}, 0, sizeof(int));"),
            _ => random
                .choice(&known)
                .map_or_else(String::new, |(place, value)| format!("assert({place} == {value});")),
        };
        if statement.ends_with(&format!("{place} = {value};")) || statement.ends_with("return;") {
            known.push((place, value));
        }
        writeln!(text, "    {statement}").unwrap();
    }
    text + "}\n"
}

/// A caller whose arguments overlap in random ways.
fn caller(random: &mut fastrand::Rng) -> String {
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let boxes = ["&boxes[0]", "&boxes[1]", "&spare"];
    let integers =
        ["&boxes[0].x", "&boxes[0].y", "&boxes[1].x", "&total", "&spare.x", "&free_cell"];
    let mut text = "int main(void) { struct box boxes[2]; int free_cell = 0;\n".to_owned();
    for name in ["boxes[0]", "boxes[1]", "spare"] {
        let [x, y] = [(); 2].map(|()| pick(&["0", "1", "2"]));
        writeln!(
            text,
            "{name} = (struct box){{ {x}, {y}, {}, {} }};",
            pick(&integers),
            pick(&boxes)
        )
        .unwrap();
    }
    let [a, b] = [(); 2].map(|()| pick(&boxes));
    let (u, buffer) =
        (pick(&integers), pick(&["&boxes[0].x, 2", "&spare.x, 2", "&total, 1", "&free_cell, 0"]));
    text + &format!("entry({a}, {b}, {u}, {buffer}); }}\n")
}

#[test]
fn no_reasonable_caller_fails_a_proved_check() {
    let (mut failures, mut proved) = (0, 0);
    for seed in 0..seeds(25) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let text = library(random);
        let program = read(&text);
        let analysis = program.analyze(&options()).unwrap();
        let assertions =
            analysis.checks().iter().filter(|check| check.kind == CheckKind::Assertion);
        proved += assertions.filter(|check| check.verdict == Verdict::Proved).count();
        for _ in 0..6 {
            let whole = format!("{text}{}", caller(random));
            if let Ending::Failed(kind, span) = read(&whole).run(&RunOptions::default()).ending {
                failures += 1;
                let mut there =
                    analysis.checks().iter().filter(|it| (it.kind, it.span) == (kind, span));
                let line = program.source().line(span.start);
                assert!(
                    there.any(|it| it.verdict == Verdict::Unknown),
                    "seed {seed}, line {line}:\n{whole}"
                );
            }
        }
    }
    assert!(failures > 5 && proved > 5, "the programs show too little: {failures}, {proved}");
}
