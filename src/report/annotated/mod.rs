//! The user's own text, with what the analysis found written into it.

mod c;
mod imp;

use crate::facade::Analysis;
use crate::options::Language;
use crate::source::SourceFile;

/// Text to add to a file. Nothing is ever taken out.
pub struct Insertion {
    pub offset: usize,
    pub text: String,
}

impl Analysis<'_> {
    /// The program's text, with what holds at each place written into it. It is valid input with
    /// the same meaning. Needs [`crate::Options::invariants`].
    pub fn annotated(&self) -> String {
        annotated(self, self.program().source().main())
    }
}

/// The main file or a linked one, annotated. The analysis must have kept its invariants.
pub fn annotated(analysis: &Analysis<'_>, unit: &SourceFile) -> String {
    let original = unit.text();
    let (mut text, mut copied) = (String::new(), 0);
    for insertion in insertions(analysis, unit) {
        text += &original[copied..insertion.offset];
        text += &insertion.text;
        copied = insertion.offset;
    }
    text + &original[copied..]
}

/// Whether `text` bears the marks of [`annotated`]. C about which nothing is known has none.
pub fn is_annotated(text: &str) -> bool {
    text.contains("impcheck: annotated") || text.contains(&format!("{} ", c::OPENING))
}

/// What [`annotated`] adds, in order.
pub fn insertions(analysis: &Analysis<'_>, unit: &SourceFile) -> Vec<Insertion> {
    let mut insertions = match analysis.program().language() {
        Language::Imp => imp::insertions(analysis),
        Language::C => c::insertions(analysis, unit),
    };
    insertions.sort_by_key(|insertion| insertion.offset);
    insertions
}
