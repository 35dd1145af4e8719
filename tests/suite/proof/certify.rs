//! `--certify` confirms sound results, and no others.

use impcheck::domains::{
    AnyDomain, Cond, Domain, Expr, Hints, Interval, Lattice, Relation, Var, by_name,
};
use impcheck::{Options, Program, ReadOptions, Source, Verdict};
use serde_json::json;

use super::run;
use crate::{corpus, random_imp};

fn certifying() -> Options {
    let mut options = Options::default();
    options.certify = true;
    options
}

/// Intervals with a slip that a post-fixpoint check cannot see: `<=` is read as `<`.
#[derive(Clone, Debug)]
struct TooStrict(AnyDomain);

impl Lattice for TooStrict {
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join_with(&mut self, other: &Self) {
        self.0.join_with(&other.0);
    }
}

impl Domain for TooStrict {
    fn set_bottom(&mut self) {
        self.0.set_bottom();
    }

    fn assign(&mut self, var: Var, value: &Expr) {
        self.0.assign(var, value);
    }

    fn assume_relation(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        self.0.assume_relation(
            left,
            if relation == Relation::Le { Relation::Lt } else { relation },
            right,
        );
    }

    fn forget(&mut self, var: Var) {
        self.0.forget(var);
    }

    fn widen_with(&mut self, next: &Self, hints: &dyn Hints) {
        self.0.widen_with(&next.0, hints);
    }

    fn bounds(&self, value: &Expr) -> Interval {
        self.0.bounds(value)
    }

    fn describe(&self, vars: &[Var]) -> Cond {
        self.0.describe(vars)
    }
}

/// The findings of `--certify` on what the unsound domain makes of `text`, each after its line.
fn objections(text: &str) -> Vec<String> {
    let (program, mut options) = (random_imp::read(text), certifying());
    options.counterexamples = false;
    let analysis = program.analyze_with(TooStrict(by_name("interval").unwrap()), &options);
    assert!(
        analysis.checks().iter().all(|it| it.verdict == Verdict::Proved),
        "the domain is fooled"
    );
    assert!(!analysis.certification().unwrap().is_complete());
    let found = analysis.diagnostics().iter().filter(|it| it.rule == "uncertified");
    found.map(|it| format!("{}: {}", program.source().line(it.span.start), it.message)).collect()
}

#[test]
fn the_results_of_an_unsound_domain_are_rejected() {
    let found =
        objections("x := 0;\nwhile any > 0 do if x <= 9 then x := x + 1 fi done;\nassert x < 10");
    let [invariant, check] = &found[..] else { panic!("{found:?}") };
    assert!(
        invariant.starts_with("2: the invariant `x <= 9`")
            && invariant.ends_with("is not inductive"),
        "{invariant}"
    );
    assert!(check.starts_with("3: "), "{check}");
}

#[test]
fn a_wrong_proof_and_wrongly_dead_code_are_rejected() {
    let [check] = &objections("assume x <= 5;\nassert x < 5")[..] else { panic!() };
    assert!(
        check.starts_with("2: `custom` says that the assertion holds, but that does not follow"),
        "{check}"
    );
    let [dead] = &objections("assume x > 4;\nif x <= 5 then\n x := 1;\n x := 2\nelse skip fi")[..]
    else {
        panic!()
    };
    assert!(dead.starts_with("3: `custom` says that this is never reached"), "{dead}");
}

#[test]
fn a_run_that_contradicts_a_proof_is_an_internal_error() {
    // The last check stays open, so that runs are made.
    let text = "assume x <= 5;\nassert x < 5;\nassert x * y * y != 2 * x || x = 0";
    let program = Program::read(Source::new("a.imp", text), &ReadOptions::default()).unwrap();
    let analysis =
        program.analyze_with(TooStrict(by_name("interval").unwrap()), &Options::default());
    let errors = analysis.diagnostics().iter().filter(|it| it.rule == "internal-error");
    assert_eq!(
        Vec::from_iter(errors.map(|it| &it.message)),
        ["`custom` proved this check, but a run fails it"]
    );
}

#[test]
fn the_corpus_and_random_linear_programs_are_certified() {
    let files = ["imp", "c"].into_iter().flat_map(corpus::programs);
    let files = files.map(|path| Source::new(&path, std::fs::read_to_string(&path).unwrap()));
    let generated =
        (0..25).map(|seed| Source::new(format!("{seed}.imp"), random_imp::linear_program(seed)));
    for source in files.chain(generated) {
        let program = Program::read(source, &ReadOptions::default()).unwrap();
        let mut options = certifying();
        options.counterexamples = false;
        options.budget /= 20;
        let analysis = program.analyze(&options).unwrap();
        assert_eq!(
            analysis.certification().unwrap().gaps,
            [],
            "{:?}",
            program.source().main().path()
        );
    }
}

#[test]
fn the_command_says_what_it_certified() {
    let text = "x := 0; while x < 9 do x := x + 1 done; assert x = 9; print x";
    let file = &run("analyze", &["--certify", "--domain", "interval", "--format", "json"], text)
        .json()["files"][0];
    assert_eq!(file["certified"], true);
    assert_eq!(file["certification"]["checks"], json!({ "claimed": 1, "certified": 1 }));
    let ran = run("analyze", &["--certify", "--domain", "interval"], text);
    assert!(ran.status == 0 && ran.out.contains("1 of 1 check, 1 of 1 loop invariant"), "{ran:#?}");
}
