use super::failure::Phrases;
use super::{Judges, Rule};
use crate::cfg::CheckKind;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "underflow",
    default_level: Level::Error,
    summary: "A difference of strict naturals that may be negative",
    explanation: "\
Under `numbers = nat-strict`, reports a subtraction whose result is not proved to be at least zero.
A run stops there.

    // impcheck: numbers = nat-strict
    x := rand(0, 5);
    y := x - 1    // can be negative (on the input 0)

Under `numbers = nat` such a difference is 0, and there is no check.",
    find: |context| context.report_all(RULE.name, CheckKind::Underflow, &PHRASES),
    judges: Judges::Checks(&[CheckKind::Underflow]),
};

const PHRASES: Phrases = Phrases {
    subject: "the difference ",
    always: "is always negative",
    can: "can be negative",
    may: "may be negative",
};
