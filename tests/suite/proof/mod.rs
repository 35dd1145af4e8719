//! `verify` and `--certify`.

mod calls;
mod certify;
mod coq;
mod memory;
mod round_trip;
mod solvers;
mod verify;

use serde_json::Value;

use crate::binary::{Folder, Ran};

/// Runs a subcommand on an IMP program, with a budget that suits a build with no optimization.
fn run(subcommand: &str, flags: &[&str], text: &str) -> Ran {
    Folder::new()
        .file("a.imp", text)
        .run([&[subcommand, "a.imp", "--budget", "500"], flags].concat())
}

/// The conditions that `verify` does not prove.
#[track_caller]
fn unproved(flags: &[&str], text: &str) -> Vec<Value> {
    let ran = run("verify", &[flags, &["--format", "json"]].concat(), text);
    let mut conditions = ran.json()["conditions"].as_array().unwrap().clone();
    conditions.retain(|it| it["status"] != "valid");
    assert_eq!(ran.status, i32::from(!conditions.is_empty()), "{ran:#?}");
    conditions
}

/// The same, each as `LINE KIND STATUS`.
#[track_caller]
fn failures(flags: &[&str], text: &str) -> Vec<String> {
    let describe =
        |it: &Value| format!("{} {} {}", it["line"], it["kind"], it["status"]).replace('"', "");
    unproved(flags, text).iter().map(describe).collect()
}

const NONE: [&str; 0] = [];

const SUM: &str = "\
predicate triangle(s, k) := 2 * s = k * (k + 1);
[ 0 <= n /\\ k = 0 /\\ s = 0 ]
while k < n do [ le(k, n) /\\ triangle(s, k) ]
  k := k + 1; s := k + s
done
[ triangle(s, n) ]
";

/// Adds 1 or 2 to `x`, and as much to `y`, `count` times.
fn branches(count: usize) -> String {
    let step = "havoc c; if c > 0 then x := x + 1; y := y + 1 else x := x + 2; y := y + 2 fi;\n";
    format!(
        "x := 0; y := 0;\n{}[ x = y /\\ {count} <= x /\\ x <= 2 * {count} ]\n",
        step.repeat(count)
    )
}
