//! The command line, as users and scripts see it.

mod bad_input;
mod compare;
mod config;
mod consumers;
mod folders;
mod formats;
mod projects;
mod run;
#[cfg(unix)]
mod unix;

const CLEAN: &str = "x := 0;\nwhile x < 10 do\n  x := x + 1\ndone;\nassert x = 10\n";

/// Lines 3 and 4 are dead.
const DEAD: &str = "x := 1;\nif x < 0 then\n  y := 1;\n  z := 2\nfi\n";

/// Line 2 fails on the input 3 alone.
const FAILING: &str = "x := any;\nassert x <> 3\n";

/// Only a relational domain proves line 6.
const RELATIONAL: &str =
    "assume n >= 0;\ni := 0;\nwhile i < n do\n  i := i + 1\ndone;\nassert i = n\n";

/// The value of `key` in each object of a JSON array.
fn each<'a>(array: &'a serde_json::Value, key: &str) -> Vec<&'a str> {
    array.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}
