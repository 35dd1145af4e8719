//! The text of a file with its lines spliced (C17, 5.1.1.2), which is what the lexer reads.

use std::cell::Cell;

use crate::syntax::c::names::Symbol;

pub struct Text {
    /// Without each backslash that ends a line, and without that line ending.
    pub spliced: String,
    /// The offset of the file in its source.
    pub start: u32,
    pub splices: Vec<Splice>,
    /// The macro of an `#ifndef` that is known to enclose the whole text.
    pub guard: Cell<Option<Symbol>>,
}

pub struct Splice {
    /// Its offset in the spliced text.
    pub at: u32,
    /// The bytes that this splice and all before it took out.
    pub removed: u32,
}

impl Text {
    pub fn new(text: &str, start: u32) -> Text {
        let (mut spliced, mut splices) = (String::with_capacity(text.len()), vec![]);
        let mut copied = 0;
        for (at, _) in text.match_indices('\\') {
            // gcc allows spaces before the end of the line.
            let rest = text[at + 1..].trim_start_matches([' ', '\t', '\x0B', '\x0C']);
            let Some(next_line) = rest.strip_prefix("\r\n").or(rest.strip_prefix(['\r', '\n']))
            else {
                continue;
            };
            spliced.push_str(&text[copied..at]);
            copied = text.len() - next_line.len();
            let removed = (copied - spliced.len()) as u32;
            splices.push(Splice { at: spliced.len() as u32, removed });
        }
        spliced.push_str(&text[copied..]);
        Text { spliced, start, splices, guard: Cell::new(None) }
    }
}
