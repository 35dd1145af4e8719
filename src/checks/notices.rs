//! The rules whose findings arise while a program is read or analyzed.

use super::{Judges, Rule};
use crate::cfg::{CheckKind, Skipped};
use crate::diagnostic::Diagnostic;
use crate::options::Level;

pub const EVALUATION_ORDER: Rule = Rule {
    name: "evaluation-order",
    default_level: Level::Warning,
    summary: "An expression whose result depends on an order that C leaves open",
    explanation: "\
In C, reports operands or arguments of which one changes what another uses.

    x = next() - next();    // which call comes first?

The analysis takes one order, and its results hold for that order only. Split the expression into
statements to fix the order. Unless you set this rule's level, it is only a note where one operand can
end the run and changes nothing that another uses.",
    find: |_| vec![],
    judges: Judges::Syntax,
};

pub const CONTINUED_COMMENT: Rule = Rule {
    name: "continued-comment",
    default_level: Level::Warning,
    summary: "A `//` comment that takes in the next line",
    explanation: "\
In C, a backslash at the end of a line continues a `//` comment, so the next line is not compiled.

    clear();    // in C:\\temp\\
    count = 0;

Remove the backslash. In Shift JIS it may be the second byte of a character: end the comment with a
full stop, or save the file as UTF-8.",
    find: |_| vec![],
    judges: Judges::Syntax,
};

pub const WARNING_DIRECTIVE: Rule = Rule {
    name: "warning-directive",
    default_level: Level::Note,
    summary: "A `#warning` that the preprocessor reaches",
    explanation: "\
Shows the text of a `#warning`. It often means that a macro which configures the code is missing.

    #warning \"no byte order is set\"

Define the macro with `-D`, as the build does.",
    find: |_| vec![],
    judges: Judges::Syntax,
};

pub const INDENTATION: Rule = Rule {
    name: "indentation",
    default_level: Level::Warning,
    summary: "Indentation that disagrees with how the program is read",
    explanation: "\
In IMP with no closing words, the body of a loop or a branch is one statement.

    while x < 10 do
      y := y + x;
      x := x + 1    // not in the loop

Put brackets round the body, or close it with `done`, `od`, `fi` or `end`.",
    find: |_| vec![],
    judges: Judges::Syntax,
};

pub const REDECLARATION: Rule = Rule {
    name: "redeclaration",
    default_level: Level::Warning,
    summary: "A declaration of a name that is already declared",
    explanation: "\
In IMP a name means one variable in the whole program, so an inner declaration hides nothing.

    int x;
    { int x = 5; }    // sets the outer x

Give the inner variable a name of its own.",
    find: |_| vec![],
    judges: Judges::Syntax,
};

pub const UNDEFINED_PREDICATE: Rule = Rule {
    name: "undefined-predicate",
    default_level: Level::Note,
    summary: "An annotation that uses a predicate with no definition",
    explanation: "\
An annotation that uses an undefined predicate has the verdict `unknown`, and nothing is concluded
from it. Define the predicate anywhere in the file:

    predicate even(x) := x % 2 = 0;",
    find: |_| vec![],
    judges: Judges::Checks(&[CheckKind::Assertion]),
};

pub const SKIPPED_FUNCTION: Rule = Rule {
    name: "skipped-function",
    default_level: Level::Note,
    summary: "A function that needs more than is modelled",
    explanation: "\
In C, a function that uses `setjmp`, starts a thread, or needs something else that is not modelled is
not analyzed. Its checks are unknown, and a call of it may do anything that its text allows. The
results for the other functions are still sound.",
    find: |context| {
        let note = |it: &Skipped| {
            let message = format!("`{}` is not analyzed: {}", it.name, it.reason);
            Diagnostic::error(SKIPPED_FUNCTION.name, it.span, message)
        };
        context.program.cfg.skipped.iter().map(note).collect()
    },
    judges: Judges::Everything,
};

pub const LOST_PRECISION: Rule = Rule {
    name: "lost-precision",
    default_level: Level::Note,
    summary: "A budget was spent, or a state grew too large",
    explanation: "\
The analysis gave up some precision, because its work budget was spent or a relational state grew
past its size limit. All results are still sound, but a check that is unknown might be proved with a
larger `--budget`. Budgets count work and not time, so results are the same on every machine.",
    find: |context| {
        let losses = context.evidence.losses.iter();
        losses.map(|(span, loss)| Diagnostic::error(LOST_PRECISION.name, *span, loss)).collect()
    },
    judges: Judges::Everything,
};

pub const UNCERTIFIED: Rule = Rule {
    name: "uncertified",
    default_level: Level::Warning,
    summary: "A result that `--certify` could not confirm",
    explanation: "\
`analyze --certify` checks each loop invariant, each proved check and each unreachable statement with
verification conditions, which trust no domain. This reports a claim that did not pass.

If the checker can neither prove nor refute it, `--solver z3` may settle it. An invariant that is not
inductive points to a fault in the domain that found it.

A claim that rests on memory, floats or callers is beyond the checker, and gets a note. A check on
memory that does not pass is only counted. `--strict` makes findings of both.",
    find: |context| {
        let gaps = context.certification.iter().flat_map(|it| &it.gaps);
        let errors = gaps.map(|(span, reason)| Diagnostic::error(UNCERTIFIED.name, *span, reason));
        let unmodelled = context.certification.iter().flat_map(|it| &it.unmodelled);
        errors.chain(unmodelled.map(|(span, reason)| Diagnostic::note(UNCERTIFIED.name, *span, reason))).collect()
    },
    judges: Judges::Everything,
};
