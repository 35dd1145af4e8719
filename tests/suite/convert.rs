//! A converted program means what the original did.

use std::process::{Command, Stdio};

use impcheck::{CheckKind, Conversion, Ending, Outcome, Program, RunOptions, Span};

use crate::binary::Folder;
use crate::random_imp::{self, read, run_options};
use crate::semantics::ODD_PROGRAMS;

pub const NOTATIONS: [Conversion; 7] = [
    Conversion::Bertot,
    Conversion::Sf,
    Conversion::SfOld,
    Conversion::Arusoaie,
    Conversion::Winskel,
    Conversion::DoOd,
    Conversion::Braces,
];

fn programs(random: u64) -> impl Iterator<Item = String> {
    ODD_PROGRAMS.into_iter().map(String::from).chain((0..random).map(random_imp::program))
}

/// Asserts that `new` does what `old` does, on runs in which `old` has fuel enough. Returns their
/// number. Only the place of a failure may differ.
pub fn assert_same_outcomes(old: &Program, new: &Program) -> usize {
    let anywhere = |mut outcome: Outcome| {
        if let Ending::Failed(_, span) = &mut outcome.ending {
            *span = Span::default();
        }
        outcome
    };
    let is_compared = |&seed: &u64| {
        let mut options = run_options(seed);
        options.inputs.truncate(if seed % 2 == 0 { 1 } else { 30 });
        let expected = anywhere(old.run(&options));
        if matches!(expected.ending, Ending::OutOfFuel | Ending::TooLarge) {
            return false;
        }
        options.fuel *= 10;
        let [old_text, new_text] = [old, new].map(|program| program.source().main().text());
        assert_eq!(anywhere(new.run(&options)), expected, "{old_text}\n\nbecame\n\n{new_text}");
        true
    };
    (0..10).filter(is_compared).count()
}

#[test]
fn each_notation_reads_back_with_the_same_meaning() {
    let mut compared = 0;
    for text in programs(40) {
        let program = read(&text);
        for notation in NOTATIONS {
            let converted = program.convert(notation);
            let converted =
                read(&converted.unwrap_or_else(|why| panic!("{notation:?}: {why}\n{text}")));
            assert_eq!(converted.settings(), program.settings());
            compared += assert_same_outcomes(&program, &converted);
        }
    }
    assert!(compared > 2500, "{compared}");
}

#[test]
fn each_notation_has_its_own_words() {
    let program = read("while not (x = 1) do if x <= 0 then x := 1 fi od");
    let expected = [
        "while not (x = 1) do if x <= 0 then x := 1 fi done",
        "(* impcheck: numbers = int *) <{ while ~(x = 1) do if x <= 0 then x := 1 else skip end end }>",
        "(* impcheck: numbers = int *) WHILE ~(x = 1) DO IFB x <= 0 THEN x ::= 1 ELSE SKIP FI END",
        r#"(* impcheck: numbers = int *) while (! ("x" =' 1)) ( ite ("x" <=' 0) ( "x" ::= 1 ) ( skip ) )."#,
        "while ¬(x = 1) do ( if x ≤ 0 then ( x := 1 ) else ( skip ) )",
        "while not (x = 1) do if x <= 0 then x := 1 fi od",
        "while (!(x == 1)) { if (x <= 0) { x = 1; } }",
    ];
    for (notation, expected) in NOTATIONS.into_iter().zip(expected) {
        let text = program.convert(notation).unwrap();
        assert_eq!(Vec::from_iter(text.split_whitespace()).join(" "), expected);
    }
}

#[test]
fn comments_stay_with_their_statements_and_settings_are_stated_once() {
    let text = "// impcheck: division = floor\n# first\nx ::= 1;; // one\nWHILE x < 2 DO\n\
        /* in */ x ::= 2 // impcheck: allow(dead-code)\nEND\n// last";
    let ran =
        Folder::new().run_with_input(["convert", "--to", "braces", "--division=euclid", "-"], text);
    assert_eq!(
        ran.out,
        "// impcheck: numbers = nat, division = euclid\n# first\nx = 1; // one\nwhile (x < 2) {\n  \
         /* in */\n  x = 2; // impcheck: allow(dead-code)\n}\n// last\n"
    );
}

#[test]
fn the_coq_term_uses_the_constructors_of_software_foundations() {
    let text = read("X ::= 1;; WHILE X <= 2 DO X ::= X * 2 END").convert(Conversion::Coq).unwrap();
    let term = text.split_once("Definition program : com :=").unwrap().1;
    assert_eq!(
        Vec::from_iter(term.split_whitespace()).join(" "),
        r#"(CSeq (CAsgn "X" (ANum 1)) (CWhile (BLe (AId "X") (ANum 2)) (CAsgn "X" (AMult (AId "X") (ANum 2)))))."#
    );
}

/// What the Prolog program prints for a run that ends in this way.
fn as_prolog_says(outcome: &Outcome) -> Option<String> {
    let status = match outcome.ending {
        Ending::Finished => "finished",
        Ending::Blocked => "blocked",
        Ending::Failed(CheckKind::Assertion, _) => "failed(assertion)",
        Ending::Failed(CheckKind::DivisionByZero, _) => "failed(division-by-zero)",
        Ending::Failed(CheckKind::Underflow, _) => "failed(underflow)",
        Ending::Failed(CheckKind::Unset, _) => "failed(unset)",
        _ => return None,
    };
    let output: String = outcome.output.iter().map(|line| format!("{line}\n")).collect();
    let state =
        Vec::from_iter(outcome.state.iter().map(|(name, value)| format!("{name} = {value}")));
    Some(format!("{output}status: {status}\nstate: {}\n", state.join(", ")))
}

/// What GNU Prolog prints when it loads `file`, and then for `goal`.
fn gprolog(file: &str, goal: &str) -> String {
    let folder = Folder::new().file("program.pl", file);
    let mut command = Command::new("gprolog");
    command.arg("--consult-file").arg(folder.path("program.pl"));
    command.args(["--entry-goal", goal, "--entry-goal", "halt"]).stdin(Stdio::null());
    let out = String::from_utf8(command.output().unwrap().stdout).unwrap();
    out.split_once(" ms\n").unwrap_or_else(|| panic!("{out}")).1.to_owned()
}

#[test]
#[ignore = "needs gprolog"]
fn gprolog_ends_each_program_in_the_same_way() {
    let long = format!("x := 0; while x < 9 do {} od", "x := x + 1;".repeat(2000));
    let sum = "x := 0; y := 0; while x < 10 do x := x + 1; y := x + y done".to_owned();
    let mut compared = 0;
    for (seed, text) in (0..).zip([long, sum].into_iter().chain(programs(120))) {
        let (program, mut given, mut none) =
            (read(&text), run_options(seed), RunOptions::default());
        (none.fuel, given.fuel) = (3000, 3000);
        let says = |options| as_prolog_says(&program.run(options));
        let (Some(first), Some(second)) = (says(&none), says(&given)) else { continue };
        let file = program.convert(Conversion::Prolog).unwrap();
        let printed = gprolog(&file, &format!("run([], {:?})", given.inputs));
        if !printed.contains("status: too_large") {
            assert_eq!(printed, first + &second, "{text}");
            compared += 1;
        }
    }
    assert!(compared > 80, "{compared}");
}

#[test]
#[ignore = "needs gprolog"]
fn gprolog_stops_before_a_number_wraps() {
    for text in ["x := 2; while true do x := x * x od", "x := 99999999999999999999"] {
        let printed = gprolog(&read(text).convert(Conversion::Prolog).unwrap(), "true");
        assert!(printed.starts_with("status: too_large\n"), "{printed}");
    }
}

#[test]
#[ignore = "needs coqc"]
fn coqc_accepts_the_terms() {
    let files = programs(10).map(|text| read(&text).convert(Conversion::Coq).unwrap());
    let files: Vec<String> =
        files.chain([read("[ x = f(1) ]").convert(Conversion::Coq).unwrap()]).collect();
    let modules =
        files.iter().enumerate().map(|(n, file)| format!("Module M{n}.\n{file}End M{n}.\n"));
    let folder = Folder::new().file("Programs.v", modules.collect::<String>());
    let checked = Command::new("coqc").arg(folder.path("Programs.v")).output().unwrap();
    assert!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));
}
