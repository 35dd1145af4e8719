//! Prints IMP's syntax tree in any of its notations.

mod definition;
mod expression;
mod notation;
mod statement;

pub use expression::Precedence;
pub use notation::Notation;

use super::imp::ast::{Expr, Loop, Program, Statement};
use notation::Spelling;

/// Deeper levels share this one, so that the text stays proportional to the program.
pub const MAX_INDENT: usize = 40;

/// The most characters in a [`brief`] text.
const BRIEF_LENGTH: usize = 72;

/// A part of a program.
#[derive(Clone, Copy)]
pub enum Phrase<'a> {
    Statements(&'a [Statement]),
    /// A loop, without what runs before its first test.
    Loop(&'a Loop),
    Expr(&'a Expr),
}

/// The whole program. Each of `comments`, which are in the order of the source, goes with
/// the statement that it stood before or beside.
pub fn print(program: &Program, notation: Notation, comments: Vec<Comment>) -> String {
    let mut printer = Printer::new(program, notation, false);
    printer.comments = comments.into();
    printer.program();
    printer.text
}

/// The start of some phrases in sequence, on one line.
pub fn brief<'a>(program: &Program, phrases: impl IntoIterator<Item = Phrase<'a>>) -> String {
    let mut printer = Printer::new(program, Notation::DoOd, true);
    for phrase in phrases {
        if printer.is_full() {
            break;
        }
        printer.put(if printer.text.is_empty() { "" } else { ";" });
        match phrase {
            Phrase::Statements(statements) => printer.sequence([statements]),
            Phrase::Loop(it) => printer.entered_loop(it),
            Phrase::Expr(expr) => printer.expr(expr, Precedence::Implication),
        }
    }
    let text = Some(printer.text.trim()).filter(|text| !text.is_empty()).unwrap_or("skip");
    match text.char_indices().nth(BRIEF_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A comment of the source.
pub struct Comment {
    pub offset: u32,
    pub text: String,
    /// Whether there is code before it on its line.
    pub is_trailing: bool,
}

struct Printer<'a> {
    program: &'a Program,
    notation: Notation,
    spelling: Spelling,
    is_brief: bool,
    /// Whether an annotation here would be read as a precondition or as an invariant.
    is_at_opening: bool,
    /// Those that have not been printed yet.
    comments: std::collections::VecDeque<Comment>,
    text: String,
    depth: usize,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, notation: Notation, is_brief: bool) -> Printer<'a> {
        Printer {
            program,
            notation,
            spelling: notation.spelling(),
            is_brief,
            is_at_opening: false,
            comments: [].into(),
            text: String::new(),
            depth: 0,
        }
    }

    /// Whether nothing more would be shown. A character has at most four bytes.
    fn is_full(&self) -> bool {
        self.is_brief && self.text.len() > 4 * (BRIEF_LENGTH + 2)
    }

    fn put(&mut self, text: &str) {
        self.text += text;
    }

    /// Starts the line for what stood at `offset`.
    fn line_at(&mut self, offset: u32) {
        self.comments_before(offset);
        self.line();
    }

    fn comments_before(&mut self, offset: u32) {
        let mut may_trail = !self.text.is_empty();
        while let Some(comment) = self.comments.pop_front_if(|next| next.offset < offset) {
            if comment.is_trailing && may_trail {
                self.put(" ")
            } else {
                self.line()
            }
            self.put(&comment.text);
            may_trail = false;
        }
    }

    fn line(&mut self) {
        if self.is_brief {
            self.put(" ");
        } else if !self.text.is_empty() {
            self.put("\n");
            self.put(&"  ".repeat(self.depth.min(MAX_INDENT)));
        }
    }

    fn list<T>(&mut self, items: &[T], separator: &str, mut print: impl FnMut(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            if self.is_full() {
                break;
            }
            self.put(if index > 0 { separator } else { "" });
            print(self, item);
        }
    }
}
