//! Removes dead code and folds constants, by edits to the program's own text.
//!
//! Each change is made twice: to the syntax tree, where it is plainly right, and to the text, where
//! the notation may bend it (an annotation that comes to open the program is assumed; an `else` can
//! change hands). So the new text is read back, and a change is left out unless it gives that tree.
//!
//! Nothing that may fail or take an input is removed, and claims stay as they were written.

mod editor;
mod facts;
mod fold;
mod procedures;
mod prune;

use std::collections::BTreeSet;

use self::editor::Editor;
use self::facts::Facts;
use crate::checks::DeadRegion;
use crate::facade::Analysis;
use crate::options::{ReadOptions, Settings, Unset};
use crate::source::Span;
use crate::syntax::imp::{self, ast};
use crate::syntax::print::{Notation, print};

/// The search for changes that cannot be written may read this much text, and in any case make
/// [`MIN_ATTEMPTS`]. After that, the text from the next such change on is left as it is.
const MAX_BYTES_READ_BACK: usize = 1 << 20;
const MIN_ATTEMPTS: usize = 16;

/// Replaces a part of the main file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub span: Span,
    pub replacement: String,
}

impl Analysis<'_> {
    /// The text of an equivalent program with no dead code and with its constants folded, or `None`
    /// for C. The values of variables are used if [`crate::Options::invariants`] was set.
    pub fn simplified(&self) -> Option<String> {
        simplify(self)
    }
}

fn simplify(analysis: &Analysis) -> Option<String> {
    let job = Job::new(analysis)?;
    let mut attempts_left = MIN_ATTEMPTS.max(MAX_BYTES_READ_BACK / (job.text.len() + 1));
    let mut refused = BTreeSet::new();
    // The changes before `settled`, less the refused ones, are known to give the text `best`.
    let (mut settled, mut best) = (Span::default(), job.text.to_owned());
    while attempts_left > 0 {
        let all = job.attempt(&|span| !refused.contains(&span));
        if all.is_faithful {
            return Some(all.text);
        }
        let open = &all.changes[all.changes.partition_point(|&it| it <= settled)..];
        let faithful = open.partition_point(|&last| {
            attempts_left = attempts_left.saturating_sub(1);
            let start = job.attempt(&|span| span <= last && !refused.contains(&span));
            if start.is_faithful && last > settled {
                (settled, best) = (last, start.text);
            }
            start.is_faithful
        });
        let Some(&culprit) = open.get(faithful) else { break };
        refused.insert(culprit);
        attempts_left = attempts_left.saturating_sub(1);
    }
    Some(best)
}

/// The edit that removes one region of dead IMP code and keeps its comments, if there is one.
/// If the region is a whole arm, its test goes too, where that is safe.
pub fn remove_dead_region(analysis: &Analysis, region: &DeadRegion) -> Option<TextEdit> {
    let (job, cfg) = (Job::new(analysis)?, analysis.program().cfg());
    let first = region.statements.start;
    let owner = cfg[first].parent.filter(|_| cfg.previous_statement(first).is_none());
    let with_test = owner.and_then(|id| Some([cfg[id].span, cfg[id].test?.span]));
    with_test.into_iter().chain([[region.span; 2]]).find_map(|others| {
        let attempt = job.attempt(&|span| region.span.contains(span) || others.contains(&span));
        (attempt.is_faithful && attempt.text != job.text)
            .then(|| difference(job.text, &attempt.text))
    })
}

struct Job<'a> {
    text: &'a str,
    tree: &'a ast::Program,
    facts: Facts<'a>,
    /// The settings that the text asks for, by its notation and its comments.
    own_settings: Settings,
    /// What else the reading of the text depends on: a name with a range is a variable.
    options: ReadOptions,
}

struct Attempt {
    text: String,
    /// What each change replaced, in order.
    changes: Vec<Span>,
    is_faithful: bool,
}

impl<'a> Job<'a> {
    fn new(analysis: &'a Analysis<'a>) -> Option<Job<'a>> {
        let (tree, text) = (analysis.program().imp()?, analysis.program().source().main().text());
        let ranges = tree
            .input_ranges
            .iter()
            .map(|(var, range)| (tree.names[var.index()].clone(), range.clone()));
        let options = ReadOptions { input_ranges: ranges.collect(), ..ReadOptions::default() };
        let own_settings = imp::own_settings(text, tree.dialect);
        Some(Job { text, tree, facts: Facts::new(analysis), own_settings, options })
    }

    /// Makes each change whose span `permits` accepts.
    fn attempt(&self, permits: &dyn Fn(Span) -> bool) -> Attempt {
        let editor = Editor::new(self.text, &self.tree.comments);
        let mut simplifier =
            Simplifier { tree: self.tree, facts: &self.facts, permits, editor, changes: vec![] };
        let mut intended = self.tree.clone();
        simplifier.program(&mut intended);
        let Simplifier { editor, mut changes, .. } = simplifier;
        changes.sort_unstable();
        let text = editor.finish();
        let is_faithful = changes.is_empty() || self.reads_as(&text, &intended);
        Attempt { text, changes, is_faithful }
    }

    fn reads_as(&self, text: &str, intended: &ast::Program) -> bool {
        let plain = |tree| print(tree, Notation::DoOd, vec![]);
        // Where variables start at zero, each is part of the final state just by being named.
        let shows_every_name = self.tree.settings.unset == Unset::Zero;
        imp::parse(text, &self.options).as_ref().is_ok_and(|found| {
            found.settings == self.own_settings
                && (!shows_every_name || found.variables().count() == intended.variables().count())
                && plain(found) == plain(intended)
        })
    }
}

/// Changes a syntax tree in place, and its text to match. A node keeps the span of the text that
/// it has taken the place of.
struct Simplifier<'a> {
    tree: &'a ast::Program,
    facts: &'a Facts<'a>,
    permits: &'a dyn Fn(Span) -> bool,
    editor: Editor<'a>,
    changes: Vec<Span>,
}

impl Simplifier<'_> {
    /// Whether what is at `span` may be changed. If so, it must be.
    fn begins_change(&mut self, span: Span) -> bool {
        let is_permitted = (self.permits)(span);
        self.changes.extend(is_permitted.then_some(span));
        is_permitted
    }
}

/// The least edit that makes `new` of `old`, and that splits no line ending.
fn difference(old: &str, new: &str) -> TextEdit {
    let common = |(a, b): (char, char)| (a == b).then_some(a.len_utf8());
    let start: usize = old.chars().zip(new.chars()).map_while(common).sum();
    let start = start - usize::from(old[..start].ends_with('\r'));
    let (old_rest, new_rest) = (&old[start..], &new[start..]);
    let kept: usize = old_rest.chars().rev().zip(new_rest.chars().rev()).map_while(common).sum();
    let kept = kept - usize::from(old[old.len() - kept..].starts_with('\n'));
    let replacement = new[start..new.len() - kept].to_owned();
    TextEdit { span: (start..old.len() - kept).into(), replacement }
}
