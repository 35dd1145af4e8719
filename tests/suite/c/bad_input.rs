//! What is wrong gets an error at its place, and never a panic.

use super::generator::Sample;
use super::meaning::PROGRAMS;
use super::{analyze, errors, read, try_read, with_large_stack};

/// The error for `body`, whose first column is column 1.
#[track_caller]
fn error_in(body: &str) -> String {
    let found = errors(&format!(
        "int g(int a) {{ return a; }} int main(void) {{ int x = 0, a[2];\n{body}\n}}"
    ));
    assert_eq!(found.len(), 1, "{found:?}");
    found[0].trim_start_matches("2:").to_owned()
}

#[test]
fn mistakes_are_named_at_their_place() {
    for (body, message) in [
        ("x = 1\nx = 2;", "5: expected `;`, found `x`"),
        ("x = (1 + ;", "10: expected an expression, found `;`"),
        ("if x > 0 { x = 1; }", "4: expected `(`, found `x`"),
        ("for (x = 0; x < ; x++) { x = 1; }", "17: expected an expression, found `;`"),
        ("else x = 1;", "1: this `else` has no `if`"),
        ("uint y;", "1: `uint` is not the name of a type"),
        ("long char y;", "1: these words name no type"),
        ("x = 09;", "5: a number that starts with 0 is octal, and has no digit 8 or 9"),
        ("x = 18446744073709551616;", "5: this number is too large for any integer type"),
        ("x = 1 × 2;", "7: `×` cannot stand in C"),
        ("y = 1; y++;", "1: `y` is not declared"),
        ("int x;", "5: `x` is already declared"),
        ("1 = x;", "1: this cannot be assigned to"),
        ("x[0] = 1;", "1: this is not an array"),
        ("g(1, 2);", "1: `g` takes 1 argument, not 2"),
        ("goto out;", "6: there is no label `out`"),
        ("break;", "1: this `break` is in no loop or `switch`"),
        ("switch (x) { case 1: case 1:; }", "22: an earlier case has this value"),
        ("switch (x) { case x:; }", "19: this must be an integer constant"),
    ] {
        assert_eq!(error_in(body), message);
    }
    assert_eq!(errors("int main(void) {\n  if (1) {\n"), ["2:10: this `{` is never closed"]);
    assert_eq!(errors("int x; /* open"), ["1:8: this comment is never closed"]);
}

#[test]
fn parsing_goes_on_after_an_error() {
    let text =
        "int f(void) {\n return 1 +;\n}\nint 5;\nint main(void) {\n if (1) { f(; }\n f(]);\n}";
    let lines: Vec<char> = errors(text).iter().filter_map(|error| error.chars().next()).collect();
    assert_eq!(lines, ['2', '4', '6', '7']);
}

#[test]
fn nesting_has_a_limit_and_fits_the_stack() {
    with_large_stack(|| {
        let shapes = [
            ("x = ", "(", "1", ")", ";"),
            ("x = ", "!", "1", "", ";"),
            ("x = ", "(char)", "x", "", ";"),
            ("x = ", "", "x", " ^ x", ";"),
            ("x = ", "x ? 1 : ", "2", "", ";"),
            ("x = ", "x = ", "2", "", ";"),
            ("", "{", "x++;", "}", ""),
            ("", "if (x) ; else ", "x++;", "", ""),
            ("int ", "(", "y", ")", ";"),
            ("int y = ", "{", "1", "}", ";"),
        ];
        for (start, open, middle, close, end) in shapes {
            let text = |depth: usize| {
                let nest = [open.repeat(depth), middle.into(), close.repeat(depth)].concat();
                format!("int main(void) {{ int x = 0; {start}{nest}{end} }}")
            };
            assert!(analyze(&read(&text(1900)), "interval").exit().is_reachable(), "{open}{close}");
            let found = errors(&text(20_000));
            assert!(found.len() == 1 && found[0].contains("nested more than"), "{found:?}");
        }
    });
}

#[test]
fn nested_chains_of_comparisons_stay_unknown() {
    let claim = ["0 <= (".repeat(50), "1".into(), ") <= 1".repeat(50)].concat();
    let text = format!("int main(void) {{ /*@ assert {claim}; */ }}");
    assert_eq!(super::assertions(&text, "interval"), [impcheck::Verdict::Unknown]);
}

#[test]
fn long_sequences_are_not_nesting() {
    let cases: String = (0..3000).map(|value| format!("case {value}: ")).collect();
    let text = format!(
        "int main(void) {{ int x = 7; switch (x) {{ {cases} x = 1; }} {} }}",
        "x++;".repeat(3000)
    );
    assert_eq!(super::run(&text, &[]).state, [("x".to_owned(), 3001.into())]);
}

/// Reads `text` and, if that works, analyzes and runs it. Gives whether it was read.
fn survives(text: &str) -> bool {
    let outcome = std::panic::catch_unwind(|| match try_read(text) {
        Ok(program) => {
            let mut options = impcheck::RunOptions::default();
            options.fuel = 2000;
            program.run(&options);
            analyze(&program, "constant");
            true
        }
        Err(error) => {
            assert!(!error.to_string().is_empty());
            false
        }
    });
    outcome.unwrap_or_else(|_| panic!("a panic on:\n{text}"))
}

#[test]
fn damaged_programs_cause_no_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    let sample = Sample::new(0, true).text();
    let (mut read, rounds) = (0, crate::soundness::seeds(400));
    for _ in 0..rounds {
        let original = PROGRAMS.get(rng.usize(..=PROGRAMS.len())).copied().unwrap_or(&sample);
        let mut pieces: Vec<&str> =
            original.split_inclusive(|it: char| !it.is_alphanumeric()).collect();
        for _ in 0..rng.u8(1..3) {
            let [at, other] = [(); 2].map(|()| rng.usize(..pieces.len()));
            match rng.u8(..4) {
                0 => pieces[at] = "",
                1 => pieces.insert(at, pieces[other]),
                _ => pieces[at] = pieces[other],
            }
        }
        read += u64::from(survives(&pieces.concat()));
    }
    assert!(rounds / 20 < read && read < rounds, "{read} of {rounds} were read");
}

#[test]
fn random_bytes_cause_no_panic() {
    const ALPHABET: &[u8] = b"#(){}[];,'\"\\/*@=<>&.x01 \n\r\xC3\xA9\xFF";
    let mut rng = fastrand::Rng::with_seed(2);
    for round in 0..2000 {
        let byte =
            |_| if round % 4 == 0 { rng.u8(1..) } else { ALPHABET[rng.usize(..ALPHABET.len())] };
        let bytes: Vec<u8> = (0..round % 40).map(byte).collect();
        let start = ["", "#define x", "#if ", "int main(void) {", "int main(void) { /*@ assert "]
            [round % 5];
        survives(&(start.to_owned() + &impcheck::decode(&bytes).unwrap_or_default()));
    }
}
