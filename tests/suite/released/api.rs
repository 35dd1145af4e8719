//! A client of the library that names each public item, builds each struct that can be built, and
//! matches each closed enum with no wildcard. If it stops compiling, so do users' programs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use impcheck::domains::{
    self, AnyDomain, Cond, Expr, Int, IntType, Interval, Op, Relation, Rounding, UnknownDomain, Var,
};
use impcheck::{
    Analysis, Certification, CheckKind, CheckResult, Conversion, ConvertError, DeadRegion,
    DecodeError, Diagnostic, Division, Ending, Iteration, Language, Level, Numbers, Options,
    Outcome, Phase, Point, Position, Program, RULES, ReadError, ReadOptions, Rule, RunOptions,
    STACK_BYTES, Semantics, SettingChoices, Settings, Severity, Source, SourceFile, Span, State,
    Strategy, Tally, Unset, Verdict, Widening, decode, find_rule,
};

const TEXT: &str =
    "i := 0;\nwhile i < n do i := i + 1 done;\nif i < 0 then i := 1 fi;\nassert i <> 3";

fn program() -> Program {
    let mut choices = SettingChoices::default();
    (choices.numbers, choices.division) = (Some(Numbers::Int), Some(Division::Floor));
    choices.unset = Some(Unset::Any);
    let mut options = ReadOptions::default();
    (options.forced_settings, options.default_settings) = (choices, choices);
    options.language = Some(Language::of_path(Path::new("a.imp")));
    options.input_ranges = BTreeMap::from([("n".to_owned(), Interval::between(0, 9))]);
    (options.include_paths, options.defines) = (vec![PathBuf::from("inc")], vec!["N".to_owned()]);
    let text: Result<String, DecodeError> = decode(TEXT.as_bytes());
    let read: Result<Program, ReadError> =
        Program::read(Source::new("a.imp", text.unwrap()), &options);
    read.unwrap()
}

#[test]
fn a_client_analyzes() {
    let mut widening = Widening::default();
    (widening.strategy, widening.delay) = (Strategy::Iterate, 1u32);
    (widening.thresholds, widening.narrowing) = (true, 2u32);
    let mut options = Options::default();
    (options.domain, options.widening, options.budget) = ("interval".to_owned(), widening, 100u64);
    (options.counterexamples, options.invariants) = (true, true);
    (options.trace, options.certify) = (true, true);
    options.rule_levels = BTreeMap::from([("dead-code".to_owned(), Level::Note)]);
    let program = program();
    let analysis: Result<Analysis<'_>, UnknownDomain> = program.analyze(&options);
    let analysis = analysis.unwrap();
    let (source, file): (&Source, &SourceFile) =
        (analysis.program().source(), program.source().main());

    let [CheckResult { kind: CheckKind::Assertion, span, verdict, proved_by: None, .. }] =
        analysis.checks()
    else {
        panic!("one check");
    };
    assert_eq!(*verdict, Verdict::Violated { inputs: vec![Int::from(3)] });
    assert_eq!(source.position(span.start), Position { line: 4, column: 1 });
    assert!(Span { start: file.start(), end: file.text().len() as u32 }.contains(span.to(*span)));
    assert_eq!(&file.text()[file.range(*span)], source.text(*span));
    assert_eq!(source.file_at(span.start).path(), Path::new("a.imp"));

    let [DeadRegion { span, reason, .. }] = analysis.dead() else { panic!("one region") };
    let Diagnostic { rule, severity, message, labels, help: _, .. } = &analysis.diagnostics()[0];
    assert_eq!((source.line(span.start), *rule, *severity), (3, "dead-code", Severity::Note));
    assert!(message.contains(reason) && labels.iter().any(|(at, _)| at == span));

    let Iteration { setup, phase, invariant, span: _, .. } = &analysis.trace()[0];
    assert!(
        analysis.setups().contains(&&**setup) && *phase == Phase::Enter && !invariant.is_empty()
    );
    let head: Point<'_> = analysis.points().find(Point::is_loop).unwrap();
    assert!(head.is_reachable() && head.implies(&head) && source.line(head.span().start) == 2);
    assert!(head.bounds().contains(&("i", Interval::between(0, 9))));
    assert!(head.invariant().contains('i') && head.summary().contains('i'));
    assert!(!analysis.exit().admits(&|_| Some(Int::from(-1))));

    let certification: &Certification = analysis.certification().unwrap();
    let Certification { checks: _, invariants, unreachable: _, gaps, .. } = certification;
    assert!(matches!(invariants, Tally { claimed: 1, certified: 1, .. }));
    assert!(certification.is_complete() && gaps.is_empty());
}

#[test]
fn a_client_runs_and_converts() {
    let mut options = RunOptions::default();
    (options.set, options.inputs, options.fuel) = (vec![("n".to_owned(), 2.into())], vec![], 99u64);
    let (program, mut seen) = (program(), vec![]);
    let outcome =
        program.run_observed(&options, |_: Span, state: &State<'_>| seen.extend(state("i")));
    let Outcome { ending: Ending::Finished, state, output, defaulted_choices: 0, .. } = &outcome
    else {
        panic!("{outcome:?}");
    };
    assert!(
        state[0] == ("i".to_owned(), 2.into()) && output.is_empty() && seen.contains(&1.into())
    );
    assert_eq!(program.run_by(Semantics::SmallStep, &options), Some(program.run(&options)));

    let converted: Result<String, ConvertError> = program.convert(Conversion::Braces);
    assert!(converted.unwrap().contains("while (") && program.language() == Language::Imp);
    assert!(matches!(
        program.settings(),
        Some(Settings { numbers: Numbers::Int, division: Division::Floor, unset: Unset::Any, .. })
    ));
}

#[test]
fn a_client_uses_threads_errors_and_rules() {
    fn shared<T: Send + Sync>(value: T) -> T {
        value
    }
    let read = || Program::read(Source::new("a.c", "int f("), &shared(ReadOptions::default()));
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(read).unwrap();
    let error = shared(thread.join().unwrap()).unwrap_err();
    let ReadError { source, diagnostics, .. } = &error;
    assert_eq!(source.line(diagnostics[0].span.start), 1);
    assert!((&error as &dyn std::error::Error).to_string().starts_with("a.c:1:"));

    let released = "dead-code constant-condition infinite-loop assertion division-by-zero underflow \
        overflow possible-overflow shift index unset-variable unused-assignment evaluation-order \
        indentation redeclaration undefined-predicate lost-precision uncertified unused-suppression";
    for rule in released.split(' ').map(|name| find_rule(name).unwrap()) {
        let Rule { name, default_level: _, summary, explanation, .. } = rule;
        assert!(RULES.iter().any(|it| it.name == *name) && summary.len() < explanation.len());
    }
    for name in ["sign", "constant", "congruence", "interval", "octagon", "polyhedra"] {
        let domain: Result<AnyDomain, UnknownDomain> = domains::by_name(name);
        assert!(domain.is_ok() && domains::names().any(|it| it == name));
    }
}

/// The compiler does the checking here.
const _: () = {
    use impcheck::domains::{
        Congruence, Constant, Constraint, Env, Gridded, LinearForm, Multiple, NoHints, Octagon,
        ParseIntError, Partitioned, Polyhedron, Product, Relational, Sign, Strided,
    };
    let _ = |_: Product<Env<Sign>, Env<Constant>>, _: Env<Congruence>, _: Env<Strided>| ();
    let _ = |_: Gridded<Relational<Octagon>>, _: Partitioned<Relational<Polyhedron>>| ();
    let _ = |_: Constraint, _: LinearForm, _: Multiple, _: ParseIntError| NoHints;
    let _ = |Var(_), IntType { bits: _, signed: _ }| ();
    let _ = |(Verdict::Proved
             | Verdict::Unreachable
             | Verdict::Unknown
             | Verdict::Violated { inputs: _ })| ();
    let _ = |(Severity::Note | Severity::Warning | Severity::Error)| ();
    let _ = |(Level::Off | Level::Note | Level::Warning | Level::Error)| ();
    let _ = |(Numbers::Int | Numbers::Nat | Numbers::NatStrict)| ();
    let _ = |(Division::Truncate | Division::Floor | Division::Euclid)| ();
    let _ = |(Unset::Any | Unset::Zero | Unset::Error)| ();
    let _ = |(Rounding::Truncate | Rounding::Floor | Rounding::Euclid)| ();
    let _ = |(Expr::Const(_) | Expr::Var(_) | Expr::Binary(_, _) | Expr::Wrap(_, _))| ();
    let _ = |(Relation::Eq
             | Relation::Ne
             | Relation::Lt
             | Relation::Le
             | Relation::Gt
             | Relation::Ge)| ();
    let _ = |cond| match cond {
        Cond::Bool(_) | Cond::Compare(_, _) | Cond::Fits(_, _) => "atom",
        Cond::Not(_) | Cond::All(_) | Cond::Any(_) => "connective",
    };
    let _ = |op| match op {
        Op::Add | Op::Sub | Op::Mul | Op::Div(_) | Op::Rem(_) | Op::Min | Op::Max => "arithmetic",
        Op::And | Op::Or | Op::Xor | Op::Shl | Op::Shr => "bits",
    };
};
