//! Reading IMP: notations, mistakes, warnings and limits.

use impcheck::domains::{Int, Interval};
use impcheck::{Ending, Numbers, Options, Program, ReadOptions, RunOptions, Source};

use crate::random_imp::{self, read};

/// The final state, or else how the run ended.
pub fn run_with(text: &str, inputs: &[i64]) -> String {
    let mut options = RunOptions::default();
    options.inputs = inputs.iter().copied().map(Int::new).collect();
    options.fuel = 10_000;
    let outcome = read(text).run(&options);
    let state: Vec<_> =
        outcome.state.iter().map(|(name, value)| format!("{name}={value}")).collect();
    match outcome.ending {
        Ending::Finished => state.join(" "),
        Ending::Failed(kind, _) => format!("{kind:?}"),
        other => format!("{other:?}"),
    }
}

#[track_caller]
pub fn check_runs(cases: &[(&str, &str)]) {
    for (text, state) in cases {
        assert_eq!(run_with(text, &[]), *state, "{text}");
    }
}

/// The mistakes, each as `line:column: message`.
pub fn mistakes(text: &str) -> Vec<String> {
    let Err(error) = Program::read(Source::new("", text), &ReadOptions::default()) else {
        return vec![];
    };
    error.to_string().lines().map(|line| line[1..].to_owned()).collect()
}

fn warned_lines(text: &str, rule: &str) -> Vec<u32> {
    let program = read(text);
    let analysis = program.analyze(&Options::default()).unwrap();
    let warnings = analysis.diagnostics().iter().filter(|it| it.rule == rule);
    warnings.map(|it| program.source().line(it.span.start)).collect()
}

pub fn on_large_stack(work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(impcheck::STACK_BYTES);
    thread.spawn(work).unwrap().join().unwrap();
}

#[test]
fn each_notation_gives_the_same_loop() {
    let texts = [
        "variables i 0 s 0 in while i < 4 do [i <= 4] i := i + 1; s := s + i done end",
        "<{ i := 0; s := 0; while i <> 4 do i := i + 1; s := s + i end }>",
        "Definition sum : com := (i ::= 0;; s ::= 0;; WHILE not (i = 4) DO i ::= i + 1;; s ::= s + i END)%imp.",
        r#""i" ::= 0 ;; "s" ::= 0 ;; while ("i" <' 3 +' 1 and' btrue) ( "i" ::= "i" +' 1 ;; "s" ::= "s" +' "i" )."#,
        "i ::= 0 ;; s ::= 0 ;; n ::= 4 ;; while i < n (i ::= i + 1 ;; s ::= s + i)",
        "i := 0; s := 0; while ¬(i = 4) do (i := i + 1; s := s + i)",
        "i := 0\ns := 0\nwhile i ≤ 3 do\n  i := i + 1\n  s := s + i\nod",
        "i := 0; s := 0; while i < 4 do { i := i + 1; s := s + i }",
        "i := 0; s := 0; while i < 4 do begin i := i + 1; s := s + i end",
        "i <- 0; s <- 0\nWhile i < 4 Do\n  i++\n  s += i\nEnd While",
        "int i, s; while (!(4 <= i)) { i = i + 1; s = s + i; }",
        "int s; for (i = 0; i < 4; i++) s += i + 1;",
        "var s = 0, i = 0; for (;;) { if (i == 4) break; ++i; s = s + i }",
        "i := 0; s := 0; while tt inv i <= 4 do if i = 4 then break fi; i := i + 1; s := s + i done",
        "i := 0; s := 0; while i < 4 { i <= 4 } do i := i + 1; s := s + i end",
        "i\u{a0}:=\u{a0}0; “s” := 0; while i − 4 <’ 0 do if i ⩾ 0 then i := i – −1 ﬁ; s := s + 1 × i od",
        "# one\ni := 0; /* two */ s := 0; (* three (* four *) *) while i < 4 do // five\n(i += 1; s += i)",
    ];
    for text in texts {
        assert_eq!(run_with(text, &[]).replace(" n=4", ""), "i=4 s=10", "{text}");
    }
}

#[test]
fn the_file_decides_what_is_closed() {
    check_runs(&[
        ("x := 0; y := 0; while x < 3 do x := x + 1; y := y + 1", "x=3 y=1"),
        ("x := 0; y := 0; while x < 3 do x := x + 1; y := y + 1 end", "x=3 y=3"),
        (
            "x := 0; y := 0; while x < 3 do if x = 1 then skip else x := x; x := x + 1 done",
            "x=3 y=0",
        ),
        ("x := 0; while x < 3 do if x = 1 then y := 1; x := 5 fi; x := 9", "OutOfFuel"),
        (
            "x := 0\nwhile x < 3 do\n  if x = 1 then y := 1 else y := 2\n  x := x + 1\nend",
            "x=3 y=2",
        ),
        (
            "x := 0\nwhile x < 3 do\n  if x = 1 then x := 2 else\n    y := 2\n    x := x + 1\n  end",
            "x=3 y=2",
        ),
        ("if false then x := 1 else if true then x := 2 else x := 3; y := 1 end end", "x=2"),
        ("if false then x := 1 else if true then x := 2 else x := 3; y := 1 fi", "x=2"),
        ("if false then x := 1 elif true then x := 2 else x := 3 end if; y := 1", "x=2 y=1"),
        ("if false then x := 1; else x := 2; y := 1", "x=2 y=1"),
        ("IFB 1 <= 0 THEN SKIP ELSE BREAK FI;; X ::= 1", ""),
        ("TEST 0 <= 1 THEN X ::= 1 ELSE X ::= 2 FI", "X=1"),
        ("ite (1 < 2) (x ::= 1) (x ::= 2)", "x=1"),
        ("x := 0; while x < 3 do x++ od; if x > 0 then x-- fi", "x=2"),
        ("done := 1; x := done--done", "done=1 x=2"),
        ("variables x -2 y 1 1 in while x < 0 do x := x + 1 end", "x=0 y=1"),
    ]);
}

#[test]
fn braces_hold_statements_or_a_condition() {
    check_runs(&[
        ("x = 0; if (x == 0) { x = 1 } else { x = 2 }", "x=1"),
        ("x = 0; if x == 0 then { x = 1 } else { x = 2 }", "x=1"),
        ("x := 0; if (x == 0) {{ x++; }}", "x=1"),
        ("x = 0; { x = 1 }", "Assertion"),
        ("x = 0; if (x > 0) x = 1\n{ x = 1 }", "Assertion"),
        ("x := 0; while x < 2 do { x = 0 } x := x + 1 od", "Assertion"),
        ("x := 0; while x < 2 do [x < 2] x := x + 1 od", "Assertion"),
        ("x := 0; while x < 2 do {{ x < 2 }} x := x + 1 od", "x=2"),
        ("x := 0; if x = 0 then {x = 0} x := 1 {x = 1} else x := 2 {x = 1}", "x=1"),
        ("{ x = 1 } skip", "Blocked"),
        ("predicate big(n) := n > 9; <{ {{ big x }} skip }>", "Blocked"),
        ("{{ True }} ->> {{ x = 1 }} skip", "Assertion"),
    ]);
}

#[test]
fn most_keywords_can_be_names() {
    check_runs(&[
        ("done := 0; end := 2; while done < end do done := done + 1 done", "done=2 end=2"),
        (
            "input := 3; print := input - 1; print print; mod := input mod print",
            "input=3 mod=1 print=2",
        ),
        ("int any, test; test = any + 1; in = (test)", "any=0 in=1 test=1"),
        ("inf := 2; x := [2, inf]; rand := x", "inf=2 rand=2 x=2"),
        ("\"do\" := 1; x' := 2; größe := x'", "do=1 größe=2 x'=2"),
    ]);
}

#[test]
fn operators_have_their_usual_precedence() {
    check_runs(&[
        ("x := 1 + 2 * 3 - 4 - -5 % 3; y := x--1", "x=5 y=6"),
        ("assert not 1 = 2 and 1 = 2 or 1 < 2; assert false -> false -> false", ""),
        ("x := 5; assert 0 <= x < 6 <= 6", "x=5"),
        ("x := 5; assert 0 <= x < 5", "Assertion"),
        ("x := 0; [between(0, 1, x) /\\ le(x, 0) /\\ True()] skip", "x=0"),
    ]);
}

#[test]
fn settings_come_from_notation_comments_and_options() {
    check_runs(&[
        ("x := 0 - 1; y := -7 / 2; z := -7 % 2", "x=-1 y=-3 z=-1"),
        ("x ::= 0 - 1", "x=0"),
        ("x := 0 - 1 {{ x = 0 }}", "x=0"),
        ("(* impcheck: numbers = int *) <{ x := 0 - 1 }>", "x=-1"),
        ("// impcheck: numbers = nat-strict\nx := 0 - 1", "Underflow"),
        ("# impcheck: division = floor, unset = zero\nx := 7 / -2; y := y", "x=-4 y=0"),
        ("/* impcheck: division = euclid */ x := -7 % -2", "x=1"),
        ("// impcheck: unset = error\nx := y", "Unset"),
    ]);
    let numbers = |text: &str, options: &ReadOptions| {
        Program::read(Source::new("", text), options).unwrap().settings().unwrap().numbers
    };
    let mut options = ReadOptions::default();
    options.default_settings.numbers = Some(Numbers::NatStrict);
    assert_eq!(numbers("x ::= 1", &options), Numbers::NatStrict);
    assert_eq!(numbers("// impcheck: numbers = int", &options), Numbers::Int);
    options.forced_settings.numbers = Some(Numbers::Nat);
    assert_eq!(numbers("// impcheck: numbers = int", &options), Numbers::Nat);
}

#[test]
fn inputs_are_taken_in_the_order_of_evaluation() {
    assert_eq!(run_with("x := b * 100 + any * 10 + a", &[1, 2, 3]), "a=3 b=1 x=123");
    assert_eq!(run_with("if a > 5 && b > 0 then skip fi; input c", &[1, 2]), "a=1 c=2");
    assert_eq!(run_with("predicate p(u, v) := v < u; assert p(a, b)", &[2, 1]), "a=2 b=1");
    assert_eq!(run_with("x := 3; x := rand(x, x + 1)", &[4]), "x=4");
    assert_eq!(run_with("x := [1, 3]", &[4]), "Blocked");
    assert_eq!(run_with("assume any > 4", &[]), "Blocked");
    assert_eq!(run_with("x := 0; if x != 0 && 1 / x > 0 then skip fi", &[]), "x=0");
}

#[test]
fn a_configured_range_makes_a_variable_an_input() {
    let mut options = ReadOptions::default();
    options.input_ranges.insert("n".to_owned(), Interval::between(3, 9));
    let source = Source::new("", "// impcheck: unset = zero\nm := n");
    let program = Program::read(source, &options).unwrap();
    let analysis = program.analyze(&Options::default()).unwrap();
    assert_eq!(analysis.exit().bounds()[0], ("m", Interval::between(3, 9)));
}

#[test]
fn each_mistake_is_named_with_its_place() {
    #[rustfmt::skip]
    let cases = [
        ("x := 1;\ny  x + 1", "2:4: expected `:=` or `=`, found `x`"),
        ("x := 1 +\n", "1:8: expected an expression after `+`"),
        ("x := (1 + 2;", "1:12: expected `)`, found `;`"),
        ("x := 1 y := 2", "1:8: expected `;` or a new line, found `y`"),
        ("x := 2 + true", "1:10: expected a number, but `true` is a condition"),
        ("while x do skip", "1:7: expected a condition, but `x` is a number"),
        ("while a < 1 do skip done;\nwhile b < 1 do skip", "2:13: this `do` has no closing `done`"),
        ("if (x < 1) { x = 1;", "1:12: this `{` has no closing `}`"),
        ("x := 1 }", "1:8: this `}` closes nothing"),
        ("if x < 1 then x := 1; y := 1 else skip", "1:30: this `else` belongs to no `if`"),
        ("while x < 1 do if y < 1 then skip else skip end", "1:13: this `do` has no closing `end`"),
        ("x := 1 (* note", "1:8: this comment is never closed"),
        ("x := 1 $ 2", "1:8: the character `$` has no meaning in IMP"),
        ("x := f(1)", "1:6: `f` is not defined"),
        ("predicate p(x) := p(x)", "1:1: the predicate `p` depends on itself"),
        ("predicate p(x) := y > 0", "1:19: `y` is neither a parameter nor a variable of the program"),
        ("predicate p(x) := x > 0; [p(1, 2)]", "1:27: `p` takes 1 argument, not 2"),
        ("// impcheck: unset = none", "1:1: `unset` cannot be `none`: expected one of `any`, `zero`, `error`"),
    ];
    for (text, message) in cases {
        assert_eq!(mistakes(text), [message], "{text}");
    }
}

#[test]
fn one_run_shows_several_mistakes() {
    let text = "x := ;\nwhile x < do\n  y := * 2;\n  z := 1;\n  z 3\ndone;\nw := 1 + (x < 2)";
    let lines: Vec<_> = mistakes(text).iter().map(|it| it[..1].to_owned()).collect();
    assert_eq!(lines, ["1", "2", "3", "5", "7"]);
    assert_eq!(mistakes("x := ; y := 1 +; z := 3").len(), 2);
}

#[test]
fn misleading_indentation_gets_a_warning() {
    let cases: [(&str, &[u32]); 8] = [
        ("while x < 9 do\n  x := x + 1;\n  y := x", &[3]),
        ("while x < 9 do x := x + 1;\n  y := x", &[2]),
        ("if (x < 9)\n\tx = 1; y = 2;", &[2]),
        ("while x < 9 do\nx := x + 1;\ny := x", &[3]),
        ("if x < 9 then\n  if y < 9 then y := 1\nelse x := 1", &[3]),
        ("while x < 9 do\n  x := x + 1;\ny := x", &[]),
        ("while x < 9 do\n  (x := x + 1);\n  y := x", &[]),
        ("if x < 1 then\n  y := 1\nelse if x < 2 then\n  y := 2\nelse\n  y := 3\nprint y", &[]),
    ];
    for (text, lines) in cases {
        assert_eq!(warned_lines(text, "indentation"), lines, "{text}");
    }
}

#[test]
fn an_undefined_predicate_gets_one_note() {
    let text = "{{ start }}\nX := 1\n{{ X = half 2 }}\n{{ start /\\ false }}";
    assert_eq!(warned_lines(text, "undefined-predicate"), [1, 3]);
    assert_eq!(run_with(text, &[]), "X=1");
}

#[test]
fn deep_nesting_is_read_or_refused_at_once() {
    on_large_stack(|| {
        let shapes = [
            ("x := ", "(", "1", ")"),
            ("x := ", "-", "1", ""),
            ("x := ", "1 + ", "1", ""),
            ("x := ", "[0, ", "1", "]"),
            ("assert ", "not ", "true", ""),
            ("assert ", "x > 0 -> ", "true", ""),
            ("", "{ ", "skip;", " }"),
            ("", "while x < 1 do ", "x := 1", ""),
            ("", "if x < 1 then skip else ", "skip", ""),
            ("if x < 1 then skip", " elif x < 2 then skip", " fi", ""),
        ];
        for (start, open, middle, close) in shapes {
            let text = |depth| [start, &open.repeat(depth), middle, &close.repeat(depth)].concat();
            assert_ne!(read(&text(1_990)).run(&RunOptions::default()).ending, Ending::TooLarge);
            let refusal = mistakes(&text(20_000));
            assert!(
                refusal.len() == 1 && refusal[0].contains("2000 levels deep"),
                "{open}: {refusal:?}"
            );
        }
        assert_eq!(run_with(&format!("assert {}true", "x = 0 && ".repeat(5_000)), &[]), "x=0");
    });
}

#[test]
fn predicates_do_not_blow_up() {
    let chain = |count: usize, body: &str| {
        let define = |n: usize| {
            format!("predicate p{}(x) := {};\n", n + 1, body.replace('p', &format!("p{n}")))
        };
        format!(
            "predicate p0(x) := x >= 0;\n{}assert p{count}(1)",
            (0..count).map(define).collect::<String>()
        )
    };
    assert_eq!(run_with(&chain(100, "p(x + x)"), &[]), "");
    assert!(mistakes(&chain(100, "p(x) && p(x + 1)"))[0].contains("terms"));
}

#[test]
fn damaged_programs_never_panic() {
    const SCRAPS: &str = "( ) { } {{ }} [ ] <{ }> ; ;; , . := = - ++ ->> if then else elif fi while do \
        done end for variables in inv predicate p( rand( any oo minfty \" (* \n \r é \u{0} ∧ 7 x ite";
    let scraps: Vec<&str> = SCRAPS.split(' ').collect();
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..crate::soundness::seeds(50) * 30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let original = random_imp::program(seed);
        let mut words: Vec<&str> = original.split(' ').collect();
        for _ in 0..rng.usize(1..4) {
            let (at, scrap) = (rng.usize(..words.len()), scraps[rng.usize(..scraps.len())]);
            match rng.u8(..4) {
                0 => words.insert(at, scrap),
                1 => words[at] = scrap,
                2 => words[at] = "",
                _ => words.truncate(at + 1),
            }
        }
        let bytes: Vec<u8> = (0..rng.usize(..60)).map(|_| rng.u8(..)).collect();
        let soup: Vec<&str> =
            (0..rng.usize(..9)).map(|_| scraps[rng.usize(..scraps.len())]).collect();
        for text in [words.join(" "), soup.join(" "), String::from_utf8_lossy(&bytes).into_owned()]
        {
            match Program::read(Source::new("", text.as_str()), &ReadOptions::default()) {
                Ok(program) => {
                    accepted += usize::from(
                        program.run(&random_imp::run_options(seed)).ending != Ending::TooLarge,
                    )
                }
                Err(error) => {
                    assert!(!error.to_string().is_empty(), "{text}");
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 50 && refused > 50);
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let clean =
        "// déjà vu\nx := 1;\nwhile x < 9 do\n  x := x + 2\ndone;\nif x < 0 then\n  x := 0\nfi\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(order).collect()
    };
    let variants: [Vec<u8>; 7] = [
        format!("\u{feff}{clean}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.chars().map(|character| character as u8).collect(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\u{a0}").into(),
    ];
    let report = |bytes: &[u8]| {
        let folder = crate::binary::Folder::new().file("a.imp", bytes);
        folder.run(["analyze", "--format", "json", "a.imp"]).json()
    };
    let expected = report(clean.as_bytes());
    assert_eq!(expected["files"][0]["dead"][0]["line"], 7);
    for (index, bytes) in variants.iter().enumerate() {
        let found = report(bytes);
        for key in ["points", "exit", "dead"] {
            assert_eq!(found["files"][0][key], expected["files"][0][key], "variant {index}");
        }
    }
}
