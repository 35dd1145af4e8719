//! `--solver` and `--emit smtlib`.

use std::process::Command;

use super::{NONE, SUM, failures, run};
use crate::binary::{Folder, finish, impcheck};
use crate::corpus;

/// True, and beyond the built-in checker.
const HARD: &str = "skip; [ 7 * a * a + 25 * b * b + 1 > 26 * a * b ]";

#[test]
fn a_missing_solver_is_named() {
    let folder = Folder::new().file("a.imp", SUM);
    let ran = finish(
        impcheck(&folder.path("."))
            .args(["verify", "a.imp", "--solver", "cvc5"])
            .env("PATH", folder.path(".")),
        "",
    );
    assert!(ran.status == 2 && ran.errors.contains("`cvc5` was not found on PATH"), "{ran:#?}");
}

#[test]
#[cfg(unix)]
fn a_faulty_solver_proves_nothing() {
    let with_solver = |script: &str, seconds: &str| {
        let text = "assume x > 0 && y > 0 && z > 0; [ x * x * x + y * y * y != z * z * z ]";
        let folder =
            Folder::new().file("a.imp", text).file("script", format!("#!/bin/sh\n{script}\n"));
        // Another process makes the executable, so that no thread here can hold it open for writing.
        let mut install = Command::new("install");
        assert!(
            install.arg(folder.path("script")).arg(folder.path("z3")).status().unwrap().success()
        );
        let path = format!("{}:{}", folder.path(".").display(), std::env::var("PATH").unwrap());
        let flags =
            ["verify", "a.imp", "--no-infer", "--solver", "z3", "--solver-timeout", seconds];
        finish(impcheck(&folder.path(".")).args(flags).env("PATH", path), "")
    };
    let crashed = with_solver("echo out of memory >&2; exit 3", "60");
    assert!(
        crashed.status == 2 && crashed.errors.contains("`z3` failed: it printed `out of memory`"),
        "{crashed:#?}"
    );
    assert!(crashed.out.contains("1 unknown"), "{crashed:#?}");
    let slow = with_solver("exec sleep 600", "0.1");
    assert!(slow.status == 1 && slow.out.contains("z3 ran out of time"), "{slow:#?}");
    let wrong = with_solver("echo sat", "60");
    assert!(wrong.status == 1 && wrong.out.contains("1 unknown"), "{wrong:#?}");
}

const ODD_NAMES: &str =
    "\"and\" := 1; div := \"and\" + 1; größe := div; grße := 7; _ := größe; α′ := _; [ α′ = 2 ]";

#[test]
fn names_stay_harmless_in_smtlib() {
    let ran = run("verify", &["--emit", "smtlib"], ODD_NAMES);
    assert!(ran.status == 0 && ran.out.is_ascii(), "{ran:#?}");
    let words =
        ran.out.lines().filter_map(|line| line.strip_prefix("(define-fun ")?.split(' ').next());
    let mut names: Vec<_> = words.collect();
    names.sort_unstable();
    assert!(
        names.windows(2).all(|pair| pair[0] != pair[1]) && !names.contains(&"div"),
        "{names:?}"
    );
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn a_solver_settles_what_is_left() {
    assert_eq!(failures(&[], HARD), ["1 annotation unknown"]);
    assert_eq!(failures(&["--solver", "z3"], HARD), NONE);
    for solver in ["z3", "cvc5"] {
        let text = "assume 1 < a && a < b; [ a * b != 10403 ]";
        assert_eq!(
            failures(&["--no-infer", "--solver", solver, "--solver-timeout", "60"], text),
            ["1 annotation invalid"]
        );
    }
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn solvers_agree_on_the_emitted_conditions() {
    let folder = Folder::new().file("odd.imp", ODD_NAMES);
    let mut compared = 0;
    for path in corpus::programs("imp")
        .into_iter()
        .chain(corpus::programs("c"))
        .chain([folder.path("odd.imp")])
    {
        let path = path.to_str().unwrap();
        let report = folder.run(["verify", path, "--format", "json"]).json();
        std::fs::write(folder.path("a.smt2"), folder.run(["verify", path, "--emit", "smtlib"]).out)
            .unwrap();
        for [solver, flags @ ..] in
            [["z3", "-smt2", "-t:500"], ["cvc5", "--incremental", "--tlimit-per=500"]]
        {
            let output =
                Command::new(solver).args(flags).arg(folder.path("a.smt2")).output().unwrap();
            let (answers, conditions) = (
                String::from_utf8(output.stdout).unwrap(),
                report["conditions"].as_array().unwrap(),
            );
            assert_eq!(answers.lines().count(), conditions.len(), "{solver} on {path}: {answers}");
            // A solver knows nothing of `&` or `<<` on two variables, so its `sat` may be spurious in C.
            let is_exact = !path.ends_with(".c");
            for (answer, condition) in answers.lines().zip(conditions) {
                match (answer, condition["status"].as_str().unwrap()) {
                    ("unsat", "valid") | ("sat", "invalid") => compared += 1,
                    ("unknown", _) | ("sat" | "unsat", "unknown") => {}
                    ("sat", "valid") if !is_exact => {}
                    pair => panic!("{solver} on {path}: {pair:?} for {condition}"),
                }
            }
        }
    }
    assert!(compared > 300, "{compared}");
}
