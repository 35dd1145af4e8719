//! Reads the built-in headers, without lexing what the program does not use.
//!
//! They are plain C, laid out so that a line says what it is. A directive starts in the first
//! column and takes one line. So does a comment. A declaration starts in the first column, and
//! any further lines of it start with a space or a `}`.

use super::directive::Conditionals;
use super::headers::{self, Header};
use super::macros::Definition;
use super::reader::Reader;
use super::{Result, Translation};
use crate::source::Span;

impl Translation<'_> {
    /// Whatever comes from the header gets `span`, that of the user's `#include`.
    pub(super) fn include_standard(&mut self, header: Header, span: Span) -> Result<()> {
        match self.includes.standard.insert(header.name) || header.name == "assert.h" {
            true => self.read_standard(header.text, span),
            false => Ok(()),
        }
    }

    pub(super) fn read_standard(&mut self, text: &'static str, span: Span) -> Result<()> {
        let mut conditionals = Conditionals::default();
        for item in items(text) {
            let is_active = conditionals.is_active();
            if let Some(definition) = item.strip_prefix("#define ") {
                if is_active {
                    let end = definition.bytes().position(|byte| matches!(byte, b' ' | b'('));
                    let (name, rest) = definition.split_at(end.unwrap_or(definition.len()));
                    self.macros.set(self.names.intern(name), Some(Definition::Unread(rest)));
                }
            } else if let Some(name) = item.strip_prefix("#include <") {
                if is_active {
                    let header = headers::any(name.trim_end_matches('>'));
                    self.include_standard(header.expect("the built-in headers are tested"), span)?;
                }
            } else if let Some(directive) = item.strip_prefix('#') {
                let line = Reader::tokens_of(directive, span, self.names);
                self.directive(span, &line, &mut conditionals)?;
            } else if is_active {
                self.declarations.add(item, span, self.names);
            }
        }
        conditionals.end()
    }
}

/// The directives and declarations of a built-in text.
pub fn items(mut text: &str) -> impl Iterator<Item = &str> {
    let all = std::iter::from_fn(move || {
        let mut ends = text.match_indices('\n').map(|(at, _)| at);
        let end = ends.find(|&at| !matches!(text.as_bytes().get(at + 1), Some(b' ' | b'}')))?;
        let item = &text[..end];
        text = &text[end + 1..];
        Some(item.trim_ascii_end())
    });
    all.filter(|item| !item.is_empty() && !item.starts_with("/*"))
}

/// The name that a declaration declares: a tag, if it is that of a struct or a union alone.
pub fn declared_name(declaration: &str) -> &str {
    let is_typedef = declaration.starts_with("typedef");
    let head = match declaration.rfind('}').filter(|_| is_typedef) {
        Some(close) => &declaration[close..],
        None => declaration,
    };
    let mut end = head.bytes().position(|byte| b"([{;=".contains(&byte)).unwrap_or(head.len());
    if head[end..].starts_with("(*") {
        end += head[end..].find(')').unwrap_or(0);
    }
    let head = head[..end].trim_ascii_end();
    let start = head.bytes().rposition(|byte| !byte.is_ascii_alphanumeric() && byte != b'_');
    &head[start.map_or(0, |at| at + 1)..]
}
