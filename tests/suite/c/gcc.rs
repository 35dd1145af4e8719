//! Holds runs and verdicts to gcc and its undefined-behaviour sanitizer.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use impcheck::{Ending, Program, RunOptions, Verdict};

use super::generator::{GLOBALS, OTHER_NAMES, Sample, run_options};
use super::{analyze, read};
use crate::binary::Folder;
use crate::soundness::{check_counterexamples, check_run, seeds};

const PROGRAMS_PER_BINARY: u64 = 50;

/// `OPAQUE` keeps gcc from folding an operation away before the sanitizer has seen it.
const PRELUDE: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#define OPAQUE(...) ({ __auto_type plain = (__VA_ARGS__); volatile __typeof__(plain) kept = plain; kept; })
#define assert(e) ((e) ? (void)0 : (fprintf(stderr, "sample:%d:", __LINE__), _Exit(1)))
#define SHOW(x) ((x) < 0 ? printf("%lld ", (long long)(x)) : printf("%llu ", (unsigned long long)(x)))
static char **inputs;
int unknown(void) { return *inputs ? atoi(*inputs++) : 0; }
"#;

#[derive(Debug, PartialEq, Eq)]
enum Observed {
    Finished { globals: Vec<String> },
    Failed { line: u32 },
}

#[test]
#[ignore = "needs gcc"]
fn runs_and_verdicts_agree_with_gcc() {
    let (mut finished, mut failed) = (0, 0);
    let domains: Vec<&str> = impcheck::domains::names().chain(["auto"]).collect();
    for first in (0..seeds(300)).step_by(PROGRAMS_PER_BINARY as usize) {
        let batch = first..first + PROGRAMS_PER_BINARY;
        let folder = compile(
            &harness(batch.clone()),
            &["-fsanitize=undefined,bounds-strict", "-fno-sanitize-recover"],
        );
        for seed in batch {
            let text = Sample::new(seed, false).text();
            let (program, context) = (read(&text), format!("seed {seed}:\n{text}"));
            let runs: Vec<_> = (0..5).map(|run| run_options(seed * 8 + run)).collect();
            let real: Vec<_> = runs
                .iter()
                .map(|run| run_compiled(&folder.path("program"), seed - first, run))
                .collect();
            for (run, real) in runs.iter().zip(&real) {
                assert_eq!(run_ours(&program, run), *real, "on {:?}, {context}", run.inputs);
                *(if matches!(real, Observed::Failed { .. }) {
                    &mut failed
                } else {
                    &mut finished
                }) += 1;
            }
            for domain in ["interval", domains[seed as usize % domains.len()]] {
                check_verdicts(&program, domain, &runs, &real, &format!("{domain}, {context}"));
            }
        }
    }
    assert!(finished > failed / 3 && failed > finished / 10, "{finished} ended, {failed} failed");
}

fn check_verdicts(
    program: &Program,
    domain: &str,
    runs: &[RunOptions],
    real: &[Observed],
    context: &str,
) {
    let analysis = analyze(program, domain);
    check_counterexamples(&analysis, context);
    for (run, real) in runs.iter().zip(real) {
        check_run(&analysis, run, context);
        if let Observed::Failed { line } = *real {
            let mut on_line =
                analysis.checks().iter().filter(|it| program.source().line(it.span.start) == line);
            let is_open =
                on_line.any(|it| !matches!(it.verdict, Verdict::Proved | Verdict::Unreachable));
            assert!(is_open, "line {line} fails on {:?}, {context}", run.inputs);
        }
    }
}

/// The programs of the other tests mean the same to gcc.
#[test]
#[ignore = "needs gcc"]
fn gcc_passes_the_programs_that_pin_down_meaning() {
    for text in super::meaning::PROGRAMS {
        let folder = compile(text, &[]);
        let ran = Command::new(folder.path("program")).output().unwrap();
        assert!(ran.status.success(), "{}\n{text}", String::from_utf8_lossy(&ran.stderr));
    }
}

/// Preprocessed files hold glibc's declarations, and its expansion of `assert`.
#[test]
#[ignore = "needs gcc"]
fn preprocessed_files_are_read() {
    let headers = [
        "assert", "ctype", "errno", "inttypes", "limits", "math", "pthread", "setjmp", "signal",
        "stdarg", "stdbool", "stddef", "stdio", "stdlib", "string", "time", "unistd", "wchar",
    ];
    let mut text: String = headers.map(|name| format!("#include <{name}.h>\n")).concat();
    text += "int main(void) { uint8_t x = rand(); printf(\"%d\", x); assert(x <= UCHAR_MAX); assert(x != 9); }";
    for flags in [&["-O0"][..], &["-O2", "-D_GNU_SOURCE"], &["-std=c99"]] {
        let folder = compile(&text, &[flags, &["-E"]].concat());
        let verdicts = super::assertions(&folder.read("program"), "interval");
        let is_right = matches!(verdicts[..], [Verdict::Unreachable, Verdict::Violated { .. }]);
        assert!(is_right, "{flags:?}: {verdicts:?}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn annotated_programs_compile() {
    for text in super::meaning::PROGRAMS {
        let annotated = analyze(&read(text), "interval").annotated();
        let folder = compile(&annotated, &[]);
        assert!(Command::new(folder.path("program")).status().unwrap().success(), "{annotated}");
    }
}

/// Gives a folder that holds the output, as `program`.
fn compile(text: &str, flags: &[&str]) -> Folder {
    let folder = Folder::new().file("program.c", text);
    let mut gcc = Command::new("gcc");
    gcc.current_dir(folder.path("")).args(["-w", "program.c", "-o", "program"]).args(flags);
    let ran = gcc.output().expect("gcc is installed");
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    folder
}

/// One program that runs the sample that its first argument picks, on the inputs that follow.
fn harness(seeds: std::ops::Range<u64>) -> String {
    let (mut text, mut cases) = (PRELUDE.to_owned(), String::new());
    let names = || GLOBALS.iter().chain(&OTHER_NAMES);
    for (position, seed) in seeds.enumerate() {
        text.extend(names().map(|name| format!("#define {name} {name}_{seed}\n")));
        let sample = Sample::new(seed, false).text_with("OPAQUE(", ")");
        let shown = GLOBALS.map(|name| format!("SHOW({name});")).concat();
        writeln!(text, "#line 1 \"sample\"\n{sample}void show_{seed}(void) {{ {shown} }}").unwrap();
        text.extend(names().map(|name| format!("#undef {name}\n")));
        writeln!(cases, "case {position}: atexit(show_{seed}); return main_{seed}();").unwrap();
    }
    text + &format!(
        "int main(int argc, char **argv) {{ inputs = argv + 2; switch (atoi(argv[1])) {{ {cases} }} }}"
    )
}

fn run_compiled(binary: &Path, position: u64, run: &RunOptions) -> Observed {
    let inputs = run.inputs.iter().map(ToString::to_string);
    let ran = Command::new(binary).arg(position.to_string()).args(inputs).output().unwrap();
    let (out, errors) =
        (String::from_utf8_lossy(&ran.stdout), String::from_utf8_lossy(&ran.stderr));
    match errors.split(':').nth(1).and_then(|line| line.parse().ok()) {
        Some(line) => Observed::Failed { line },
        None => Observed::Finished { globals: out.split_whitespace().map(Into::into).collect() },
    }
}

fn run_ours(program: &Program, run: &RunOptions) -> Observed {
    let outcome = program.run(run);
    if let Ending::Failed(_, span) = outcome.ending {
        return Observed::Failed { line: program.source().line(span.start) };
    }
    assert_eq!(outcome.ending, Ending::Finished);
    let value = |name| outcome.state.iter().find(|it| it.0 == name).unwrap().1.to_string();
    Observed::Finished { globals: GLOBALS.map(value).into() }
}
