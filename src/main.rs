//! The `impcheck` command.

fn main() {}
