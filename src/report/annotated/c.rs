//! Annotated C: a comment before each statement about which something is known, and one at the end.

use super::Insertion;
use crate::cfg::{Mark, StatementKind};
use crate::facade::{Analysis, Point};
use crate::source::{SourceFile, Span};

/// Opens our own comments, so that annotating again can pass over them.
pub const OPENING: &str = "/*:";

pub fn insertions(analysis: &Analysis<'_>, unit: &SourceFile) -> Vec<Insertion> {
    let (program, cfg) = (analysis.program(), analysis.program().cfg());
    let whole = Span { start: unit.start(), end: unit.start() + unit.text().len() as u32 };
    let local = |span: Span| whole.contains(span).then(|| Span::from(unit.range(span)));
    let comments: Vec<_> = program.comments().iter().copied().filter_map(local).collect();
    let page = Page::new(unit.text(), &comments);
    let mut insertions = vec![];
    for (id, span) in cfg.statement_ids().filter_map(|id| Some((id, local(cfg[id].span)?))) {
        let point = analysis.point(Mark::Before(id));
        let is_in_dead_code = !point.is_reachable()
            && cfg[id].parent.is_some_and(|parent| !analysis.reaches(Mark::Before(parent)));
        if cfg[id].kind != StatementKind::Empty && !is_in_dead_code {
            let label = if point.is_loop() { "invariant " } else { "" };
            let comment = comment(&point, label, analysis.termination_at(id));
            insertions.extend(comment.and_then(|it| page.before(span, it)));
        }
    }
    if unit.start() == 0 {
        insertions
            .extend(comment(&analysis.exit(), "at exit ", None).and_then(|it| page.at_end(it)));
    }
    insertions
}

fn comment(point: &Point<'_>, label: &str, termination: Option<String>) -> Option<String> {
    let known =
        Some(point.description()).filter(|it| it != "true").map(|it| format!("{label}{it}"));
    let text = known
        .into_iter()
        .chain(termination)
        .reduce(|first, second| format!("{first}; {second}"))?;
    Some(format!("{OPENING} {text} */"))
}

/// The text of a file. Its spans count from its own start.
struct Page<'a> {
    text: &'a str,
    /// Sorted.
    comments: &'a [Span],
    newline: &'static str,
}

impl<'a> Page<'a> {
    fn new(text: &'a str, comments: &'a [Span]) -> Page<'a> {
        let newline = ["\r\n", "\r"].into_iter().find(|&it| text.contains(it)).unwrap_or("\n");
        Page { text, comments, newline }
    }

    /// Gives `comment` a line of its own if the statement has one.
    fn before(&self, statement: Span, comment: String) -> Option<Insertion> {
        // An ACSL assertion is itself in a comment.
        let enclosing =
            self.comment_before(statement.start as usize).filter(|it| it.end > statement.start);
        if enclosing
            .is_some_and(|it| self.text[it.start as usize..statement.start as usize].contains(';'))
        {
            return None;
        }
        let mut offset = enclosing.unwrap_or(statement).start as usize;
        // A comment that allows a finding must stay next to its statement.
        while let Some((start, neighbour)) = self.neighbour(offset) {
            if neighbour.starts_with(OPENING) {
                return None;
            }
            if !neighbour.contains("impcheck:") || self.indentation(start).is_none() {
                break;
            }
            offset = start;
        }
        let text = match self.indentation(offset) {
            Some(indentation) => [&comment, self.newline, indentation].concat(),
            None if self.text[..offset].ends_with("else ")
                && self.text[offset..].starts_with("if") =>
            {
                return None;
            }
            None => comment + " ",
        };
        Some(Insertion { offset, text })
    }

    fn at_end(&self, comment: String) -> Option<Insertion> {
        let offset = self.text.len();
        let is_there = self.neighbour(offset).is_some_and(|(_, it)| it.starts_with(OPENING));
        let line_end = if self.text.ends_with(['\n', '\r']) { "" } else { self.newline };
        let text = [line_end, self.newline, &comment, self.newline].concat();
        (!is_there).then_some(Insertion { offset, text })
    }

    /// The white space before `offset`, if nothing else is before it on its line.
    fn indentation(&self, offset: usize) -> Option<&'a str> {
        let before = self.text[..offset].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with(['\n', '\r']))
            .then(|| &self.text[before.len()..offset])
    }

    /// The start and the text of a comment that only white space separates from `offset`.
    fn neighbour(&self, offset: usize) -> Option<(usize, &'a str)> {
        let Span { start, end } = self.comment_before(offset)?;
        let is_next = self.text[..offset].trim_end().len() <= end as usize;
        is_next.then(|| (start as usize, &self.text[start as usize..end as usize]))
    }

    fn comment_before(&self, offset: usize) -> Option<Span> {
        let earlier = self.comments.partition_point(|comment| (comment.start as usize) < offset);
        self.comments[..earlier].last().copied()
    }
}
