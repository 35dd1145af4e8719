use super::failure::Phrases;
use super::{Judges, Rule};
use crate::cfg::CheckKind;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "division-by-zero",
    default_level: Level::Error,
    summary: "A divisor that may be zero",
    explanation: "\
Reports a `/` or `%` whose divisor is not proved to differ from zero. A run stops there.

    n := rand(0, 5);
    mean := total / n    // the divisor `n` can be zero (on the inputs 0, 0)

Test the divisor first, or state what is known with `assume(n > 0)` or an input range in
`analyzer.toml`. It is an error if the division is known to fail, and otherwise a warning.",
    find: |context| context.report_all(RULE.name, CheckKind::DivisionByZero, &PHRASES),
    judges: Judges::Checks(&[CheckKind::DivisionByZero]),
};

const PHRASES: Phrases = Phrases {
    subject: "the divisor ",
    always: "is always zero",
    can: "can be zero",
    may: "may be zero",
};
