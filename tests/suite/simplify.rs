//! `simplify` changes no outcome, and leaves the rest of the text as it was.

use impcheck::Options;

use crate::binary::Folder;
use crate::convert::assert_same_outcomes;
use crate::random_imp::{self, read};
use crate::semantics::ODD_PROGRAMS;

/// The new text, and the number of runs on which it was seen to do the same.
pub fn simplified(text: &str, domain: &str) -> (String, usize) {
    let mut options = Options::default();
    (options.domain, options.counterexamples) = (domain.into(), false);
    let program = read(text);
    let new = program.analyze(&options).unwrap().simplified().unwrap();
    let compared = assert_same_outcomes(&program, &read(&new));
    (new, compared)
}

#[track_caller]
fn assert_gives(cases: &[(&str, &str)]) {
    let found = cases.iter().map(|&(text, _)| (text, simplified(text, "polyhedra").0));
    let wrong: Vec<_> = found.zip(cases).filter(|((_, new), case)| new != case.1).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[track_caller]
fn assert_unchanged(texts: &[&str]) {
    assert_gives(&Vec::from_iter(texts.iter().map(|&text| (text, text))));
}

#[test]
fn no_outcome_of_a_random_program_changes() {
    let (mut shorter, mut compared) = (0, 0);
    let texts = (0..250).map(random_imp::program).chain(ODD_PROGRAMS.map(String::from));
    for (index, text) in texts.enumerate() {
        let (new, runs) = simplified(&text, if index % 8 == 0 { "octagon" } else { "interval" });
        shorter += usize::from(new.lines().count() < text.lines().count());
        compared += runs;
    }
    assert!(shorter > 100 && compared > 2000, "{shorter} {compared}");
}

#[test]
fn expressions_are_folded() {
    assert_gives(&[
        ("y := 0 + x", "y := x"),
        ("y := (2 + 3) * x - 0", "y := 5 * x"),
        ("y := z - 1 * (x - z)", "y := z - (x - z)"),
        ("y := 1 * (x + z)", "y := x + z"),
        ("y := x - (2 - 5)", "y := x - (-3)"),
        ("Y ::= X + (2 - 5)", "Y ::= X"),
        ("x := 4; y := x * x + z; y += x", "x := 4; y := 16 + z; y += 4"),
        ("input x; y := x + 1; z := y - x; w := 0 * x", "input x; y := x + 1; z := 1; w := 0"),
        (
            "int a = 1, b = a; a = 5; int a = 2, c = a;",
            "int a = 1, b = a; a = 5; int a = 2, c = a;",
        ),
        ("if x < y ∧ 1 < 2 ∧ (y < z) then x := 0", "if x < y ∧ (y < z) then x := 0"),
        ("while (x < 9 || not true) do x := x + 1", "while (x < 9) do x := x + 1"),
    ]);
}

#[test]
fn dead_code_goes_and_the_layout_stays() {
    assert_gives(&[
        (
            "x := 5;\nif x > 1 then\n  y := z;\n  z := w\nelse\n  y := 0\nend;\nw := y\n",
            "x := 5;\ny := z;\nz := w;\nw := y\n",
        ),
        (
            "int x;\nif (x == 0) {\n\ty = z;\n\tz = w;\n}\nwhile (x > 0) { x = 1; }\n",
            "int x;\ny = z;\nz = w;\n",
        ),
        ("x := 1;\n\nwhile x < 0 do x := 2 od;\n\ny := z", "x := 1;\n\ny := z"),
        ("x := y;\nhalt;\nx := 2;\nx := 3\n", "x := y;\nhalt\n"),
        (
            "WHILE X > 0 DO IFB false THEN X ::= 1 FI END",
            "WHILE X > 0 DO IFB false THEN X ::= 1 FI END",
        ),
        (
            "Y ::= 0;; WHILE X > 0 DO IFB Y = 1 THEN X ::= 1 FI END",
            "Y ::= 0;; WHILE X > 0 DO SKIP END",
        ),
        ("while x < 9 do if true then (x := x + y; y := 1)", "while x < 9 do (x := x + y; y := 1)"),
        ("while (x < 0) { if (1 > 2) { x = 1; } }", "while (x < 0) { }"),
    ]);
}

#[test]
fn comments_are_kept() {
    assert_gives(&[
        (
            "if true then // a\n  x := y // b\nelse\n  // c\n  x := 2\nfi;\nz := x",
            "// a\nx := y; // b\n// c\nz := x",
        ),
        ("halt;\nwhile x > 0 do\n  x := 1 # a\nod; # b\n", "halt;\n# a\n# b\n"),
        ("x := 1 + /* one */ 1", "x := 1 + /* one */ 1"),
    ]);
}

#[test]
fn what_may_fail_or_takes_an_input_stays() {
    assert_unchanged(&[
        "input x, y; z := 0 * (x / y)",
        "y := 0 * x; z := any",
        "y := 0 * any",
        "y := 1 / 0",
        "// impcheck: numbers = nat-strict\ninput x; y := 0 * (x - 1)",
        "x := 1; assert x = 1 + 0; [ x > 0 ]",
    ]);
    assert_gives(&[
        ("input y; if 1 / y > 5 then x := 1 fi", "input y; if 1 / y > 5 then skip fi"),
        ("if x > 0 and false and y > 0 then z := 1 fi", "if x > 0 and false then skip fi"),
        (
            "while x < 0 and x > 0 inv y > 0 do x := 1 od",
            "while x < 0 and x > 0 inv y > 0 do skip od",
        ),
    ]);
}

#[test]
fn a_change_that_the_notation_would_misread_is_left_out() {
    assert_gives(&[
        // The annotation would become a precondition.
        (
            "if false then x := 1 fi; [ y > 0 ]; z := 1 + 1",
            "if false then skip fi; [ y > 0 ]; z := 2",
        ),
        // The `else` would go to the inner `if`.
        (
            "if a > 0 then if true then if b > 0 then c := 1 else c := 2 else c := 3 else c := 4",
            "if a > 0 then if b > 0 then c := 1 else c := 2 else c := 4",
        ),
    ]);
    assert_unchanged(&[
        // `y` would leave the final state.
        "// impcheck: unset = zero\nhalt; y := 1",
        // The predicate would lose its variable.
        "predicate p(x) := x < y; halt; y := 1",
    ]);
}

#[test]
fn diff_shows_the_change_and_writes_nothing() {
    let folder = Folder::new().file("a.imp", "y := z;\nx := 1 + 1\n");
    let ran = folder.run(["simplify", "--diff", "a.imp"]);
    assert_eq!(ran.out, "--- a.imp\n+++ a.imp\n@@ -1,2 +1,2 @@\n y := z;\n-x := 1 + 1\n+x := 2\n");
    assert_eq!(folder.read("a.imp"), "y := z;\nx := 1 + 1\n");

    let diff = |text: &str| Folder::new().run_with_input(["simplify", "--diff", "-"], text).out;
    let context = " y := y + z;\n".repeat(3);
    assert_eq!(
        diff(&format!("if false then skip fi;\n{}x := 0 + y", "y := y + z;\n".repeat(9))),
        format!(
            "--- <stdin>\n+++ <stdin>\n@@ -1,4 +1,3 @@\n-if false then skip fi;\n{context}\
             @@ -8,4 +7,4 @@\n{context}-x := 0 + y\n\\ No newline at end of file\n\
             +x := y\n\\ No newline at end of file\n"
        )
    );
    assert_eq!(diff("y := z"), "");
}

#[test]
fn write_keeps_the_encoding_and_the_line_ends() {
    let encoders: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|latin| latin as u8).collect(),
    ];
    for encode in encoders {
        let old = "x := 2 × 3;\r\nif x < 0 then // café\r\n  y := 1\r\nfi;\r\ny := z\r\n";
        let folder = Folder::new().file("a.imp", encode(old));
        let ran = folder.run(["simplify", "--write", "a.imp"]);
        assert_eq!((ran.status, &*ran.out, &*ran.errors), (0, "", ""));
        let new = std::fs::read(folder.path("a.imp")).unwrap();
        assert_eq!(new, encode("x := 6;\r\n// café\r\ny := z\r\n"));
    }
}

#[test]
fn write_refuses_what_it_cannot_do_safely() {
    // Without its `×`, this Windows-1252 would be taken for UTF-8.
    let ambiguous = b"x := 2 \xD7 3 // \xC3\xA9";
    let folder = Folder::new().file("a.imp", ambiguous).file("bad.imp", "x := 1 +");
    for file in ["a.imp", "bad.imp", "-"] {
        assert_eq!(folder.run(["simplify", "--write", file]).status, 2, "{file}");
    }
    assert_eq!(std::fs::read(folder.path("a.imp")).unwrap(), ambiguous);
    assert_eq!(folder.read("bad.imp"), "x := 1 +");
}
