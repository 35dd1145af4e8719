use super::failure::Phrases;
use super::{Judges, Rule};
use crate::cfg::CheckKind;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "shift",
    default_level: Level::Error,
    summary: "A shift that C leaves undefined",
    explanation: "\
In C, reports a shift whose amount may be negative, or as large as the width of the promoted left
operand, and a left shift of a negative number. A run stops there.

    unsigned mask(unsigned char n) { return 1u << n; }    // n can be 32

It is an error if the shift is known to fail, and otherwise a warning.",
    find: |context| context.report_all(RULE.name, CheckKind::Shift, &PHRASES),
    judges: Judges::Checks(&[CheckKind::Shift]),
};

const PHRASES: Phrases = Phrases {
    subject: "the shift by ",
    always: "is always undefined",
    can: "can be undefined",
    may: "may be undefined",
};
