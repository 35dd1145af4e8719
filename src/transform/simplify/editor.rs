//! Edits to a program's text that keep its comments, its indentation and its line endings.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::source::Span;

const SPACES: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// How the text spells what an edit may add.
pub struct Style {
    pub skip: &'static str,
    /// False, true.
    pub truths: [&'static str; 2],
    /// Whether `;` ends each statement, instead of standing between two.
    pub ends_with_separator: bool,
    line_end: &'static str,
}

pub struct Editor<'a> {
    text: &'a str,
    comments: &'a [Span],
    pub style: Style,
    /// By start and end. An edit hides those that lie inside it.
    edits: BTreeMap<(u32, Reverse<u32>), String>,
    /// By the start of a line, how much of its indentation goes.
    outdents: BTreeMap<usize, usize>,
}

impl<'a> Editor<'a> {
    pub fn new(text: &'a str, comments: &'a [Span]) -> Editor<'a> {
        let has_any = |words: &[&str]| words.iter().any(|word| text.contains(word));
        let style = Style {
            skip: if has_any(&["WHILE ", "THEN", "SKIP"]) { "SKIP" } else { "skip" },
            truths: if has_any(&["\" ::="]) { ["bfalse", "btrue"] } else { ["false", "true"] },
            ends_with_separator: false,
            line_end: ["\r\n", "\n", "\r"]
                .into_iter()
                .find(|end| text.contains(end))
                .unwrap_or("\n"),
        };
        Editor { text, comments, style, edits: BTreeMap::new(), outdents: BTreeMap::new() }
    }

    /// The comments in `span` stay, after the new text.
    pub fn replace(&mut self, span: Span, text: &str) {
        if span.start < span.end {
            self.edits.insert((span.start, Reverse(span.end)), text.to_owned());
        }
    }

    pub fn keep_only(&mut self, whole: Span, part: Span) {
        self.replace(Span { end: part.start, ..whole }, "");
        self.replace(Span { start: part.end, ..whole }, "");
    }

    pub fn remove_statement(&mut self, span: Span) {
        self.replace(span.to(self.separator_after(span).unwrap_or(span)), "");
    }

    /// Ends a sequence after `last` in the way that it ended after `old_last`.
    pub fn end_sequence_at(&mut self, last: Span, old_last: Span) {
        if !self.style.ends_with_separator
            && self.separator_after(old_last).is_none()
            && let Some(separator) = self.separator_after(last)
        {
            self.replace(Span { start: last.end, ..separator }, "");
        }
    }

    /// Leaves of `statement` only the statements in `part`, and moves them left to its column.
    pub fn unwrap(&mut self, statement: Span, mut part: Span) {
        let separator = self.separator_after(statement);
        if separator.is_none() && self.style.ends_with_separator {
            part = part.to(self.separator_after(part).unwrap_or(part));
        }
        self.keep_only(statement, part);
        let tail = Span { start: part.end, ..statement };
        if let Some(separator) = separator.filter(|_| self.has_comment(tail)) {
            self.replace(tail.to(separator), self.slice(separator));
        }
        let indent = |span: Span| indentation(&self.text[..span.start as usize]).len();
        let amount = indent(part).saturating_sub(indent(statement));
        for (at, _) in self.slice(part.to(tail)).match_indices(LINE_ENDS) {
            *self.outdents.entry(part.start as usize + at + 1).or_default() += amount;
        }
    }

    /// The `;` or the `->>` that comes next.
    pub fn separator_after(&self, span: Span) -> Option<Span> {
        let rest = self.text[span.end as usize..].trim_start();
        let separator = [";;", ";", "->>"].into_iter().find(|it| rest.starts_with(it))?;
        let start = self.text.len() - rest.len();
        Some((start..start + separator.len()).into())
    }

    /// `span` with the parentheses around it that lie inside `limit`.
    pub fn with_parentheses(&self, mut span: Span, limit: Span) -> Span {
        while let Some(before) =
            self.slice(Span { end: span.start, ..limit }).trim_end().strip_suffix('(')
            && let Some(after) =
                self.slice(Span { start: span.end, ..limit }).trim_start().strip_prefix(')')
        {
            span = Span {
                start: limit.start + before.len() as u32,
                end: limit.end - after.len() as u32,
            };
        }
        span
    }

    pub fn is_in_braces(&self, span: Span) -> bool {
        let text = self.slice(span);
        text.starts_with('{') && text.ends_with('}') && !text.starts_with("{{")
    }

    pub fn has_edit(&self, span: Span) -> bool {
        self.edits
            .range((span.start, Reverse(u32::MAX))..(span.end, Reverse(u32::MAX)))
            .next()
            .is_some()
    }

    pub fn has_comment(&self, span: Span) -> bool {
        !self.comments_in(span).is_empty()
    }

    fn comments_in(&self, span: Span) -> &'a [Span] {
        let index = |offset| self.comments.partition_point(|comment| comment.start < offset);
        &self.comments[index(span.start)..index(span.end)]
    }

    fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn finish(self) -> String {
        let (mut out, mut done) = (String::with_capacity(self.text.len()), 0);
        let mut edits = self.edits.iter().peekable();
        while let Some((&(start, Reverse(end)), text)) = edits.next() {
            let span = Span { start: start.max(done), end };
            self.copy(Span { start: done, end: span.start }, &mut out);
            out += text;
            self.rescue_comments(span, &mut out);
            while edits.next_if(|((_, Reverse(inner_end)), _)| *inner_end <= end).is_some() {}
            let next =
                edits.peek().map_or(self.text.len() as u32, |((start, _), _)| end.max(*start));
            done = end + self.close_gap(Span { start: end, end: next }, &mut out) as u32;
        }
        self.copy(Span { start: done, end: self.text.len() as u32 }, &mut out);
        out
    }

    fn copy(&self, span: Span, out: &mut String) {
        let mut at = span.start as usize;
        for line in self.slice(span).split_inclusive(LINE_ENDS) {
            let indent = line.len() - line.trim_start_matches(SPACES).len();
            *out += &line[self.outdents.get(&at).map_or(0, |&amount| amount.min(indent))..];
            at += line.len();
        }
    }

    /// Writes the comments in `span`, each with a line break after it.
    fn rescue_comments(&self, span: Span, out: &mut String) {
        for &comment in self.comments_in(span) {
            let new_line = format!("{}{}", self.style.line_end, indentation(out));
            if out.ends_with(|last: char| !last.is_whitespace()) {
                let is_trailing = !is_at_margin(&self.text[..comment.start as usize]);
                *out += if is_trailing { " " } else { &new_line };
            }
            out.extend([self.slice(comment), &new_line]);
        }
    }

    /// Leaves no blank line and no double space where an edit was. Returns how much of `next`, the
    /// text up to the next edit, to pass over.
    fn close_gap(&self, next: Span, out: &mut String) -> usize {
        let text = self.slice(next);
        let rest = text.trim_start_matches(SPACES);
        let spaces = text.len() - rest.len();
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end));
        if line_end.is_none() && !(rest.is_empty() && next.end as usize == self.text.len()) {
            return if out.ends_with(SPACES) || is_at_margin(out) { spaces } else { 0 };
        }
        out.truncate(out.trim_end_matches(SPACES).len());
        let Some(line_end) = line_end.filter(|_| is_at_margin(out)) else { return spaces };
        let blank_line = line_end.repeat(2);
        let joins_blank_lines = out.ends_with(&blank_line) && rest.starts_with(&blank_line);
        spaces + if joins_blank_lines { blank_line.len() } else { line_end.len() }
    }
}

/// The spaces that open the last line of `text`.
fn indentation(text: &str) -> &str {
    let line = text.rsplit(LINE_ENDS).next().unwrap_or_default();
    &line[..line.len() - line.trim_start_matches(SPACES).len()]
}

/// Whether the last line of `text` is blank.
fn is_at_margin(text: &str) -> bool {
    let rest = text.trim_end_matches(SPACES);
    rest.is_empty() || rest.ends_with(LINE_ENDS)
}
