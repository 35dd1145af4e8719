//! Guesses which integer counts the elements of which pointer, from names and places.
//!
//! A wrong pair makes a correct function look faulty, and a missed one only leaves checks unknown.
//! So a pair needs a name that says so.

use impcheck_domains::Interval;

use super::{Declaration, Extent, Kind, words};

/// The last letters of a word that means a length.
const ENDINGS: [&str; 9] =
    ["len", "length", "size", "siz", "sz", "count", "cnt", "bytes", "capacity"];
const WHOLE_WORDS: [&str; 9] =
    ["n", "nb", "num", "cap", "nmemb", "nelem", "nelems", "nitems", "argc"];
/// These may stand beside such a word and name nothing else, as in `max_len`.
const NEUTRAL_WORDS: [&str; 16] = [
    "max", "buf", "buff", "buffer", "data", "str", "byte", "of", "in", "input", "total", "array",
    "arr", "elements", "items", "msg",
];

/// Pairs the pointers among some parameters or members whose extent is not declared.
pub fn pair(all: &mut [Declaration]) {
    let is_counted = |all: &[Declaration], length| {
        all.iter().filter_map(Declaration::reference).any(|it| it.extent == Extent::Counted(length))
    };
    for find in [named_by, beside] {
        for length in 0..all.len() {
            if !is_counted(all, length)
                && let Some(subject) = subject_of(&all[length])
                && let Some(pointer) = find(all, length, &subject)
                && !has_doubtful_unit(&all[length], &subject, &all[pointer])
                && let Some(reference) = all[pointer].reference_mut()
            {
                reference.extent = Extent::Counted(length);
            }
        }
    }
}

/// Of a pointer and one that is named as its end, neither is a string.
pub fn forget_ranges(all: &mut [Declaration]) {
    for end in 1..all.len() {
        let is_end = words(&all[end].name)
            .iter()
            .any(|it| ["end", "last", "limit", "stop"].contains(&&**it));
        if is_end && all[end - 1].spelling == all[end].spelling {
            let both = all[end - 1..=end].iter_mut().filter_map(Declaration::reference_mut);
            both.filter(|it| it.extent == Extent::String && !it.is_stated)
                .for_each(|it| it.extent = Extent::Unknown);
        }
    }
}

/// Notes which integers have turned out to be lengths.
pub fn mark(all: &mut [Declaration]) {
    for pointer in 0..all.len() {
        let Some(Extent::Counted(length)) = all[pointer].reference().map(|it| it.extent) else {
            continue;
        };
        if let Some(Kind::Integer(integer)) = all.get_mut(length).map(|it| &mut it.kind) {
            integer.is_length = true;
            integer.range = integer.range.intersection(&Interval::at_least(0));
        } else if let Some(reference) = all[pointer].reference_mut() {
            reference.extent = Extent::Unknown;
        }
    }
}

/// If an integer is named as a length: the other words of its name.
fn subject_of(length: &Declaration) -> Option<Vec<String>> {
    length.integer().filter(|it| it.ty.bits >= 8 && it.enumerators.is_empty())?;
    let (mut subject, mut is_length) = (vec![], false);
    for word in words(&length.name) {
        let stem = ENDINGS.iter().find_map(|ending| word.strip_suffix(ending));
        let stem = stem.or(WHOLE_WORDS.contains(&&*word).then_some(""));
        is_length |= stem.is_some();
        subject.push(stem.unwrap_or(&word).to_owned());
    }
    subject.retain(|word| !["", "n", "num"].contains(&&**word));
    let is_limit =
        subject == ["max"] && length.integer().is_some_and(|it| !it.ty.signed && it.ty.bits > 32);
    (is_length || is_limit).then_some(subject)
}

/// A name such as `keysize` may count bits or bytes, where the elements are neither.
fn has_doubtful_unit(length: &Declaration, subject: &[String], pointer: &Declaration) -> bool {
    let is_wide = pointer.reference().is_some_and(|it| it.element.bytes > 1 && it.is_const);
    is_wide && !subject.is_empty() && length.name.to_ascii_lowercase().ends_with("size")
}

/// Whether it is a pointer that a length could still count.
fn is_free(pointer: &Declaration) -> bool {
    pointer.reference().is_some_and(|it| {
        matches!(it.extent, Extent::String | Extent::Unknown)
            && !it.is_stated
            && it.element.bytes > 0
            && !matches!(it.element.kind, Kind::Function | Kind::Opaque)
    })
}

/// The pointer whose name is in that of the length, as `src` is in `src_len`.
fn named_by(all: &[Declaration], length: usize, subject: &[String]) -> Option<usize> {
    let stem = |words: &[String]| {
        let kept = words.iter().filter(|it| !["p", "ptr", "max", "of"].contains(&&***it));
        kept.map(|word| word.trim_end_matches('s')).collect::<String>()
    };
    let digits = |at: usize| all[at].name.matches(char::is_numeric).collect::<String>();
    let is_named = |&at: &usize| {
        is_free(&all[at])
            && stem(&words(&all[at].name)) == stem(subject)
            && digits(at) == digits(length)
    };
    (0..all.len()).find(is_named).filter(|_| !stem(subject).is_empty())
}

/// The pointer next to a length whose name says nothing against it.
fn beside(all: &[Declaration], length: usize, subject: &[String]) -> Option<usize> {
    let is_array = |at: &usize| {
        // A pointer to a struct that comes first is the object that the function works on.
        all.get(*at).is_some_and(|it| is_free(it) && (it.pointed_record().is_none() || *at > 0))
    };
    let (before, after) =
        (length.checked_sub(1).filter(is_array), Some(length + 1).filter(is_array));
    let is_followed_by_length =
        |at: usize| all.get(at + 1).and_then(subject_of).is_some_and(|it| it.is_empty());
    let after =
        after.filter(|&at| !is_followed_by_length(at) && all[at].pointed_record().is_none());
    let pointer = before.or(after)?;
    let name = words(&all[pointer].name).concat();
    let fits = |word: &String| NEUTRAL_WORDS.contains(&&**word) || name.starts_with(&**word);
    // In `(data, size, count)`, neither is the extent.
    if !subject.iter().all(fits) || before.is_some() && is_followed_by_length(length) {
        return None;
    }
    // In `(in, out, len)`, that is the length of the input.
    let is_input = |at: &usize| {
        is_array(at)
            && all[*at].reference().is_some_and(|it| it.is_const && it.extent == Extent::Unknown)
    };
    let is_output = before.is_some() && all[pointer].reference().is_some_and(|it| !it.is_const);
    pointer
        .checked_sub(1)
        .filter(is_input)
        .filter(|_| is_output && subject.is_empty())
        .or(Some(pointer))
}
