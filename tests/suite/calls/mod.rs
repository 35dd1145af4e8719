//! Calls keep their context, at a cost that follows the size of the program.

mod generator;

use std::fmt::Write;

use impcheck::domains::{Int, work};
use impcheck::{Analysis, CheckKind, Options, Program, ReadOptions, RunOptions, Source, Verdict};

use crate::random_imp;
use crate::soundness::{check_counterexamples, check_run, seeds};

fn read(text: &str) -> Program {
    Program::read(Source::new("a.c", text), &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{error}in\n{text}"))
}

fn is_proved(analysis: &Analysis<'_>, is_wanted: impl Fn(CheckKind) -> bool) -> bool {
    let mut checks = analysis.checks().iter().filter(|it| is_wanted(it.kind)).peekable();
    checks.peek().is_some()
        && checks.all(|it| matches!(it.verdict, Verdict::Proved | Verdict::Unreachable))
}

/// `claim` is proved of `x` and `y` in 0..=`most`, and `false_claim` is refuted.
#[track_caller]
fn relates(functions: &str, most: u32, [claim, false_claim]: [&str; 2]) {
    let with = |claim| {
        read(&format!(
            "#include <assert.h>\nint next(void);\n{functions}
            int main(void) {{
              int x = next(), y = next();
              if (x >= 0 && x <= {most} && y >= 0 && y <= {most}) assert({claim});
            }}"
        ))
    };
    let options = Options::default();
    assert!(is_proved(&with(claim).analyze(&options).unwrap(), |it| it == CheckKind::Assertion));
    let faulty = with(false_claim);
    let analysis = faulty.analyze(&options).unwrap();
    assert!(analysis.checks().iter().any(|it| matches!(it.verdict, Verdict::Violated { .. })));
}

#[test]
fn a_recursive_result_is_related_to_the_arguments() {
    let add = "int add(int p, int q) { if (q == 0) return p; return 1 + add(p, q - 1); }";
    relates(add, 900, ["add(x, y) == x + y", "add(x, y) <= x + 5"]);
}

#[test]
fn a_nested_recursion_has_a_case_for_each_test() {
    let floor = "int f(int n) { return n > 50 ? n - 6 : f(f(n + 7)); }";
    relates(floor, 51, ["f(x) == 45", "f(x + y) == 45"]);
}

#[test]
fn a_global_is_related_to_its_value_before_a_recursion() {
    let count = "int steps; void down(int n) { if (n > 0) { steps++; down(n - 1); } }";
    relates(count, 900, ["(steps = y, down(x), steps == x + y)", "(down(x), steps == y)"]);
}

#[test]
fn a_finding_in_a_callee_shows_the_calls_that_lead_to_it() {
    let text = "int next(void);
        static int share(int parts) { return 60 / parts; }
        static int spread(int n) { return share(n - 1); }
        int main(void) { return share(4) + spread(next() & 3); }";
    let program = read(text);
    for counterexamples in [true, false] {
        let mut options = Options::default();
        options.counterexamples = counterexamples;
        let analysis = program.analyze(&options).unwrap();
        let [finding] = analysis.diagnostics() else { panic!("{:?}", analysis.diagnostics()) };
        let calls = finding.labels.iter().filter(|(_, text)| text.ends_with("this call"));
        let places = calls.map(|(span, _)| program.source().text(*span));
        assert_eq!(Vec::from_iter(places), ["share(n - 1)", "spread(next() & 3)"]);
    }
}

#[test]
fn a_call_is_a_way_out_of_a_loop_only_if_it_may_end_the_program() {
    let rules = |body: &str| {
        let program = read(&format!(
            "#include <stdlib.h>\nint next(void);
            static int inner(void) {{ {body} return 1; }}
            static int is_ready(void) {{ return inner(); }}
            int main(void) {{ while (is_ready()) {{}} }}"
        ));
        let analysis = program.analyze(&Options::default()).unwrap();
        Vec::from_iter(analysis.diagnostics().iter().map(|it| it.rule))
    };
    assert_eq!(rules(""), ["infinite-loop"]);
    assert!(!rules("if (next()) exit(0);").contains(&"infinite-loop"));
}

#[test]
fn a_note_names_a_function_whose_contexts_were_merged() {
    let mut text = "int twice(int x) { int y = 0;\n".to_owned();
    text += &"y = 2 * x;\n".repeat(120);
    text += "return y; }\nint main(void) {\n";
    (0..100).for_each(|x| _ = writeln!(text, "assert(twice({x}) == {});", 2 * x));
    let program = read(&(text + "}"));
    let notes = |budget| {
        let mut options = Options::default();
        (options.domain, options.budget) = ("interval".to_owned(), budget);
        let analysis = program.analyze(&options).unwrap();
        let notes = analysis.diagnostics().iter().filter(|it| it.rule == "lost-precision");
        Vec::from_iter(notes.map(|it| it.message.clone()))
    };
    assert!(notes(1)[0].starts_with("`twice` is called in too many"), "{:?}", notes(1));
    assert_eq!(notes(50_000), [""; 0]);
}

/// Six layers of `width` functions. Each has a table and a cursor, and calls two of the layer below.
fn call_tree(width: usize) -> Program {
    let mut text = "int next(void);
        static int wrap(int x, int size) { return x < 0 || x >= size ? 0 : x; }\n"
        .to_owned();
    for id in 0..6 * width {
        let size = 3 + id % 17;
        _ = writeln!(
            text,
            "static char table{id}[{size}]; static int cursor{id};
            static void node{id}(int count) {{
              table{id}[cursor{id}] = 1;
              cursor{id} = wrap(next(), {size});
              char copy[count + 1];
              for (int i = 0; i < count; i++) copy[i + 1] = 0;"
        );
        if let Some(below) = (id / width).checked_sub(1) {
            for place in [id, 7 * id + 3] {
                _ = writeln!(
                    text,
                    "if (next()) node{}(cursor{id});",
                    below * width + place % width
                );
            }
        }
        text += "}\n";
    }
    text += "int main(void) {\n";
    (5 * width..6 * width).for_each(|id| _ = writeln!(text, "node{id}(2);"));
    read(&(text + "}"))
}

#[test]
fn a_tree_of_calls_is_proved_at_a_cost_that_follows_its_size() {
    let [small, large] = [7, 21].map(|width| {
        let (program, before) = (call_tree(width), work::spent());
        let mut options = Options::default();
        options.invariants = false;
        assert!(is_proved(&program.analyze(&options).unwrap(), |_| true), "width {width}");
        work::spent() - before
    });
    assert!(large < 5 * small, "{small} grows to {large}");
}

#[test]
fn a_tree_of_calls_is_certified() {
    let mut options = Options::default();
    (options.certify, options.invariants) = (true, false);
    let program = call_tree(1);
    let analysis = program.analyze(&options).unwrap();
    assert_eq!(analysis.certification().unwrap().gaps, []);
}

fn options(seed: u64) -> Options {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut options = Options::default();
    let domains = ["auto", "auto", "interval", "octagon", "polyhedra", "partitioned-interval"];
    domains[seed as usize % domains.len()].clone_into(&mut options.domain);
    options.budget = [1, 30, 600][rng.usize(..3)];
    options.counterexamples = rng.bool();
    options
}

fn check_random_c(seed: u64, functions: usize, options: &Options) -> usize {
    let text = generator::program(seed, functions);
    let (program, context) = (read(&text), format!("seed {seed}:\n{text}"));
    let analysis = program.analyze(options).unwrap();
    check_counterexamples(&analysis, &context);
    let mut rng = fastrand::Rng::with_seed(seed);
    let states = (0..4).map(|_| {
        let mut run = RunOptions::default();
        (run.inputs, run.fuel) = ((0..200).map(|_| Int::new(rng.i64(-1..=2))).collect(), 400);
        check_run(&analysis, &run, &context).0
    });
    states.sum()
}

#[test]
fn random_calls_in_c_agree_with_runs() {
    let states =
        (0..seeds(6)).map(|seed| check_random_c(seed, 1 + seed as usize % 4, &options(seed)));
    assert!(states.sum::<usize>() > 1000);
}

#[test]
fn random_calls_with_too_many_globals_to_pass_agree_with_runs() {
    let mut options = Options::default();
    options.budget = 30;
    let states = (0..seeds(1)).map(|seed| check_random_c(seed, 45, &options));
    assert!(states.sum::<usize>() > 100);
}

#[test]
fn random_calls_in_imp_agree_with_runs() {
    let mut states = 0;
    for seed in 0..seeds(60) {
        let text = random_imp::program_with_calls(seed);
        let (program, context) = (random_imp::read(&text), format!("seed {seed}:\n{text}"));
        let analysis = program.analyze(&options(seed)).unwrap();
        check_counterexamples(&analysis, &context);
        for run in (0..4).map(|run| random_imp::run_options(seed * 4 + run)) {
            states += check_run(&analysis, &run, &context).0;
        }
    }
    assert!(states > 1000, "the runs show too little: {states}");
}

#[test]
fn the_number_of_threads_changes_no_result() {
    let program = call_tree(7);
    let [one, three] = [1, 3].map(|threads| {
        let mut options = Options::default();
        options.threads = threads;
        let analysis = program.analyze(&options).unwrap();
        (analysis.checks().to_vec(), Vec::from_iter(analysis.points().map(|it| it.invariant())))
    });
    assert!(one.0.iter().any(|it| it.proved_by.as_deref() == Some("polyhedra")));
    assert_eq!(one, three);
}
