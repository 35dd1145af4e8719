//! The C front end.

mod annotated;
mod assumptions;
mod bad_input;
mod cells;
mod faults;
mod functions;
mod gcc;
mod generator;
mod glibc;
mod layout;
mod library;
mod meaning;
mod outside;
mod pointers;
mod preprocessor;
mod soundness;
mod typing;
mod verification;

use impcheck::{
    Analysis, CheckKind, Options, Outcome, Program, ReadError, ReadOptions, RunOptions, Source,
    Verdict,
};

fn try_read(text: &str) -> Result<Program, ReadError> {
    Program::read(Source::new("test.c", text), &ReadOptions::default())
}

#[track_caller]
fn read(text: &str) -> Program {
    try_read(text).unwrap_or_else(|error| panic!("{error}in\n{text}"))
}

/// The errors, each as `line:column: message`.
#[track_caller]
fn errors(text: &str) -> Vec<String> {
    let Err(error) = try_read(text) else { panic!("this was read:\n{text}") };
    error.to_string().lines().map(|line| line.trim_start_matches("test.c:").to_owned()).collect()
}

fn analyze<'a>(program: &'a Program, domain: &str) -> Analysis<'a> {
    let mut options = Options::default();
    (options.domain, options.budget) = (domain.to_owned(), 200);
    program.analyze(&options).unwrap()
}

#[track_caller]
fn run(text: &str, inputs: &[i64]) -> Outcome {
    let mut options = RunOptions::default();
    options.inputs = inputs.iter().map(|&input| input.into()).collect();
    read(text).run(&options)
}

/// The verdicts on the assertions, in order.
#[track_caller]
fn assertions(text: &str, domain: &str) -> Vec<Verdict> {
    let program = read(text);
    let analysis = analyze(&program, domain);
    let assertions = analysis.checks().iter().filter(|check| check.kind == CheckKind::Assertion);
    assertions.map(|check| check.verdict.clone()).collect()
}

/// Whether there are assertions, and each holds.
#[track_caller]
fn proves(text: &str, domain: &str) -> bool {
    let verdicts = assertions(text, domain);
    !verdicts.is_empty()
        && verdicts.iter().all(|it| matches!(it, Verdict::Proved | Verdict::Unreachable))
}

/// The rules that report something, in the order of their findings.
#[track_caller]
fn findings(text: &str) -> Vec<&'static str> {
    analyze(&read(text), "interval").diagnostics().iter().map(|finding| finding.rule).collect()
}

/// Runs a test with the stack that the library asks for.
fn with_large_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(impcheck::STACK_BYTES).spawn(test);
    thread.unwrap().join().unwrap();
}
