//! Holds runs and reproducers to gcc's sanitizers.

use std::fmt::Write;
use std::process::Command;

use impcheck::{Ending, RunOptions};

use super::generator::{HEADER_LINES, Sample, run_options};
use super::libraries::FAULTY;
use super::read;
use crate::binary::Folder;
use crate::soundness::seeds;

const PROGRAMS_PER_BINARY: u64 = 40;
const SANITIZERS: [&str; 3] = [
    "-fsanitize=address,undefined,float-cast-overflow,bounds-strict",
    "-fno-sanitize=alignment,pointer-overflow",
    "-fno-sanitize-recover=all",
];

/// Each statement notes its line, since a symbolizer would take longer than all else.
const PRELUDE: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static volatile int line;
static char **inputs;
int unknown(void) { return *inputs ? atoi(*inputs++) : 0; }
void __asan_on_error(void) { fprintf(stderr, "sample:%d:", line); }
"#;

#[derive(Debug, PartialEq, Eq)]
enum Observed {
    Finished { sum: String },
    Failed { line: u32 },
}

#[test]
#[ignore = "needs gcc"]
fn programs_with_memory_end_as_under_the_sanitizers() {
    let (mut finished, mut failed, count) = (0, 0, seeds(200));
    for first in (0..count).step_by(PROGRAMS_PER_BINARY as usize) {
        let batch = first..count.min(first + PROGRAMS_PER_BINARY);
        let folder = Folder::new().file("all.c", harness(batch.clone()));
        compile(&folder, "all.c", &[]);
        for seed in batch {
            let text = Sample::new(seed).text();
            let program = read(&text);
            for run in (0..3).map(|run| run_options(seed * 8 + run)) {
                let outcome = program.run(&run);
                let ours = match outcome.ending {
                    Ending::Failed(_, span) => {
                        Observed::Failed { line: program.source().line(span.start) - HEADER_LINES }
                    }
                    _ => Observed::Finished {
                        sum: outcome.state.iter().find(|it| it.0 == "sum").unwrap().1.to_string(),
                    },
                };
                assert_eq!(
                    ours,
                    run_compiled(&folder, seed, &run),
                    "seed {seed} on {:?}:\n{text}",
                    run.inputs
                );
                *(if outcome.ending == Ending::Finished { &mut finished } else { &mut failed }) +=
                    1;
            }
        }
    }
    assert!(finished > failed && failed > finished / 10, "{finished} ended, {failed} failed");
}

#[test]
#[ignore = "needs gcc"]
fn reproducers_fail_where_they_say() {
    for (name, text) in FAULTY {
        let folder = Folder::new().file("library.c", text);
        let report =
            folder.run(["check", "library.c", "--format=json", "--reproducers=tests"]).json();
        let checks = report["files"][0]["checks"].as_array().unwrap();
        let violated: Vec<_> = checks.iter().filter(|it| it["verdict"] == "violated").collect();
        assert!(!violated.is_empty(), "{name}");
        for check in violated {
            let path = check["reproducer"].as_str().unwrap();
            compile(&folder, path, &["-g"]);
            let ran = Command::new(folder.path("program"))
                .env("ASAN_OPTIONS", "handle_abort=1")
                .output()
                .unwrap();
            let (errors, place) =
                (String::from_utf8_lossy(&ran.stderr), format!("library.c:{}", check["line"]));
            assert!(
                !ran.status.success() && errors.contains(&place),
                "{name}: {place}\n{}\n{errors}",
                folder.read(path)
            );
        }
    }
}

/// Builds `program` in the folder.
fn compile(folder: &Folder, path: &str, flags: &[&str]) {
    let mut gcc = Command::new("gcc");
    gcc.current_dir(folder.path(""))
        .args(["-w", "-fno-builtin", path, "-o", "program"])
        .args(SANITIZERS)
        .args(flags);
    let ran = gcc.output().expect("gcc is installed");
    assert!(
        ran.status.success(),
        "{}\n{}",
        String::from_utf8_lossy(&ran.stderr),
        folder.read(path)
    );
}

/// One program that runs the sample that its first argument names, on the inputs that follow.
fn harness(seeds: std::ops::Range<u64>) -> String {
    let (mut text, mut cases) = (PRELUDE.to_owned(), String::new());
    for seed in seeds {
        let sample = Sample::new(seed).text_with(&format!("_{seed}"), "line = __LINE__; ");
        writeln!(text, "#line 1 \"sample\"\n{sample}").unwrap();
        writeln!(cases, "case {seed}: main_{seed}(); printf(\"%u\", sum_{seed}); break;").unwrap();
    }
    text + &format!(
        "int main(int argc, char **argv) {{ inputs = argv + 2; switch (atoi(argv[1])) {{ {cases} }} }}"
    )
}

fn run_compiled(folder: &Folder, seed: u64, run: &RunOptions) -> Observed {
    let mut program = Command::new(folder.path("program"));
    program.arg(seed.to_string()).args(run.inputs.iter().map(ToString::to_string));
    let ran = program.env("ASAN_OPTIONS", "symbolize=0:detect_leaks=0").output().unwrap();
    let errors = String::from_utf8_lossy(&ran.stderr);
    match errors.split_once("sample:").and_then(|(_, rest)| rest.split(':').next()?.parse().ok()) {
        Some(line) => Observed::Failed { line },
        None => Observed::Finished { sum: String::from_utf8_lossy(&ran.stdout).into() },
    }
}
