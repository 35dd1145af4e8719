use super::failure::Phrases;
use super::{Judges, Rule};
use crate::cfg::CheckKind;
use crate::options::Level;

pub const RULE: Rule = Rule {
    name: "index",
    default_level: Level::Error,
    summary: "An array index that may be out of bounds",
    explanation: "\
In C, reports an index that is not proved to lie within its array, and a variable length that is not
proved to be positive. A run stops there.

    int a[10];
    for (int i = 0; i <= 10; i++) a[i] = 0;    // i is in [0, 10]

It is an error if the access is known to fail, and otherwise a warning.",
    find: |context| context.report_all(RULE.name, CheckKind::Index, &PHRASES),
    judges: Judges::Checks(&[CheckKind::Index]),
};

const PHRASES: Phrases = Phrases {
    subject: "",
    always: "is always out of bounds",
    can: "can be out of bounds",
    may: "may be out of bounds",
};
