use super::failure::Phrases;
use super::{Judges, Rule};
use crate::cfg::CheckKind;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "conversion",
    default_level: Level::Error,
    summary: "A floating-point value that does not fit its integer type",
    explanation: "\
In C, reports a conversion to an integer type of a floating-point value that is too large for it,
infinite or not a number. A run stops there.

    double ratio = 300.0;
    unsigned char level = ratio;

It is a finding if a run has failed it, or if it fails whenever it is reached. `--strict` also lists
those that are only not proved.",
    find: |context| context.report_all(RULE.name, CheckKind::Conversion, &PHRASES),
    judges: Judges::Checks(&[CheckKind::Conversion]),
};

const PHRASES: Phrases = Phrases {
    subject: "the converted value ",
    always: "never fits",
    can: "can be out of range",
    may: "may be out of range",
};
