//! The rules on pointers and the heap. Their unknown checks are findings only under `--strict`.

use super::failure::Phrases;
use super::{Judges, Rule};
use crate::cfg::CheckKind;
use crate::options::Level;

pub const NULL: Rule = Rule {
    name: "null",
    default_level: Level::Error,
    summary: "A use of a null pointer",
    explanation: "\
In C, reports a null pointer that is dereferenced, or given to a library function that needs an
object. A run stops there.

    char *colon = strchr(line, ':');
    *colon = 0;    // null if the line has no colon

It is a finding if a run has failed it, or if it fails whenever it is reached. `--strict` also lists
those that are only not proved. A pointer that is null because an allocation has failed belongs to
`unchecked-allocation`.",
    find: |context| {
        let phrases = Phrases {
            subject: "",
            always: "is always null",
            can: "can be null",
            may: "may be null",
        };
        let failures = context.shown(NULL.name, CheckKind::Null);
        let failures = failures.filter(|it| !it.needs_failed_allocation());
        failures.map(|failure| context.report(NULL.name, &phrases, &failure)).collect()
    },
    judges: Judges::Checks(&[CheckKind::Null]),
};

pub const UNCHECKED_ALLOCATION: Rule = Rule {
    name: "unchecked-allocation",
    default_level: Level::Warning,
    summary: "A use of what `malloc` returns, with no test for null",
    explanation: "\
In C, reports the first use of a pointer that is null when an allocation fails.

    char *copy = malloc(n);
    memcpy(copy, text, n);    // nothing tests `copy`

Each finding comes from a run, which `--fail-allocation` replays. Turn the rule off for a program
that would rather crash than handle a lack of memory.",
    find: |context| {
        let can = "is null if an allocation fails";
        let phrases = Phrases { subject: "", always: can, can, may: can };
        let failures = context.failures(CheckKind::Null).filter(|it| it.needs_failed_allocation());
        failures.map(|it| context.report(UNCHECKED_ALLOCATION.name, &phrases, &it)).collect()
    },
    judges: Judges::Checks(&[CheckKind::Null]),
};

pub const BOUNDS: Rule = Rule {
    name: "bounds",
    default_level: Level::Error,
    summary: "An access through a pointer that leaves its object",
    explanation: "\
In C, reports a read or a write through a pointer that leaves the object, in the program or in a
library call. A run stops there.

    char name[4];
    strcpy(name, \"four\");    // five bytes, with the terminator

It is a finding if a run has failed it, or if it fails whenever it is reached. `--strict` also lists
those that are only not proved. An index into an array of known length belongs to `index`.",
    find: |context| {
        let phrases = Phrases {
            subject: "the access through ",
            always: "is always out of bounds",
            can: "can be out of bounds",
            may: "may be out of bounds",
        };
        context.report_all(BOUNDS.name, CheckKind::Bounds, &phrases)
    },
    judges: Judges::Checks(&[CheckKind::Bounds]),
};

pub const LIFETIME: Rule = Rule {
    name: "lifetime",
    default_level: Level::Error,
    summary: "A use of an object that was freed, or whose block has ended",
    explanation: "\
In C, reports an access to an object after `free`, or after its block or its function has ended. A
run stops there.

    free(node);
    return node->next;

It is a finding if a run has failed it, or if it fails whenever it is reached. `--strict` also lists
those that are only not proved.",
    find: |context| {
        let phrases = Phrases {
            subject: "the object of ",
            always: "has always ended",
            can: "can have ended",
            may: "may have ended",
        };
        context.report_all(LIFETIME.name, CheckKind::Lifetime, &phrases)
    },
    judges: Judges::Checks(&[CheckKind::Lifetime]),
};

pub const FREE: Rule = Rule {
    name: "free",
    default_level: Level::Error,
    summary: "A `free` of what is not the start of a live heap object",
    explanation: "\
In C, reports a `free` or a `realloc` of an object that is freed already or is not on the heap, or of
a pointer into the middle of one. A run stops there.

    free(buffer);
    if (failed) free(buffer);

It is a finding if a run has failed it, or if it fails whenever it is reached. `--strict` also lists
those that are only not proved.",
    find: |context| {
        let phrases = Phrases {
            subject: "freeing ",
            always: "is always invalid",
            can: "can be invalid",
            may: "may be invalid",
        };
        context.report_all(FREE.name, CheckKind::Free, &phrases)
    },
    judges: Judges::Checks(&[CheckKind::Free]),
};

pub const POINTER: Rule = Rule {
    name: "pointer",
    default_level: Level::Error,
    summary: "Another use of a pointer that C forbids",
    explanation: "\
In C, reports these uses of a pointer, at which a run stops: it is not set; it leads to a constant
that is written; it is called, and is no function of that type; it is subtracted from one into another
object; it overlaps another argument where the library forbids that; `va_arg` or a format finds no
argument of its type.

    char *word = \"text\";
    word[0] = 'T';    // a string literal is constant

It is a finding if a run has failed it, or if it fails whenever it is reached. `--strict` also lists
those that are only not proved.",
    find: |context| {
        let phrases = Phrases {
            subject: "the use of ",
            always: "is always invalid",
            can: "can be invalid",
            may: "may be invalid",
        };
        context.report_all(POINTER.name, CheckKind::Pointer, &phrases)
    },
    judges: Judges::Checks(&[CheckKind::Pointer]),
};

pub const LEAK: Rule = Rule {
    name: "memory-leak",
    default_level: Level::Warning,
    summary: "Heap memory that can no longer be freed",
    explanation: "\
In C, reports an allocation that a run has lost: when the run ends, no pointer leads to it.

    char *line = malloc(80);
    if (!read_line(line)) return -1;    // `line` is not freed

Each finding is certain, and leaks on paths that no run took are missed. Memory that a global variable
or the caller can still reach is no leak.",
    // Runs make these findings.
    find: |_| vec![],
    judges: Judges::Everything,
};
