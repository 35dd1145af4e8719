//! What the inputs of one command share about headers: which have been checked through a file that
//! includes them, and which findings in them have been shown.
//!
//! An input that needs to know waits for the earlier ones, so the output is the same for any number
//! of threads. Inputs are started in order, so the wait ends.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::Analysis;
use crate::files;
use crate::source::is_header;

#[derive(Default)]
pub struct Ledger {
    entries: Mutex<Entries>,
    changed: Condvar,
}

#[derive(Default)]
struct Entries {
    /// This many of the first inputs are closed, and so are the `later` ones.
    closed: usize,
    later: FxHashSet<usize>,
    /// By real path, the first input that includes the file.
    included: FxHashMap<PathBuf, usize>,
    shown: FxHashMap<(PathBuf, Range<usize>, &'static str), Severity>,
}

impl Ledger {
    /// Whether one of the first `count` inputs was analyzed with the header at `path`.
    pub fn is_included(&self, path: &Path, count: usize) -> bool {
        let path = files::resolved(path);
        self.after(count).included.get(&path).is_some_and(|&first| first < count)
    }

    /// Enters the analysis of the input at `position`. Says of each diagnostic whether an earlier
    /// input has shown it, as gravely.
    pub fn enter(&self, position: usize, analysis: &Analysis<'_>) -> Vec<bool> {
        let source = analysis.program().source();
        let headers = Vec::from_iter(source.included().iter().map(|it| files::resolved(it.path())));
        let key = |Diagnostic { span, rule, .. }: &Diagnostic| {
            let file = source.file_at(span.start);
            let is_shared = file.start() > 0 || is_header(file.path());
            is_shared.then(|| (files::resolved(file.path()), file.range(*span), *rule))
        };
        let keys: Vec<_> =
            analysis.diagnostics().iter().map(|it| Some((key(it)?, it.severity))).collect();

        let mut entries = self.after(if keys.iter().any(Option::is_some) { position } else { 0 });
        for header in headers {
            let first = entries.included.entry(header).or_insert(position);
            *first = position.min(*first);
        }
        let is_shown = |(key, severity): &(_, Severity)| entries.shown.get(key) >= Some(severity);
        let are_shown: Vec<_> = keys.iter().map(|it| it.as_ref().is_some_and(is_shown)).collect();
        for (key, severity) in keys.into_iter().flatten() {
            let gravest = entries.shown.entry(key).or_insert(severity);
            *gravest = severity.max(*gravest);
        }
        are_shown
    }

    /// Says that the input at `position` has nothing more to enter. Each must be closed.
    pub fn close(&self, position: usize) {
        let entries = &mut *self.after(0);
        entries.later.insert(position);
        while entries.later.remove(&entries.closed) {
            entries.closed += 1;
        }
        self.changed.notify_all();
    }

    /// Waits until the first `count` inputs are closed.
    fn after(&self, count: usize) -> MutexGuard<'_, Entries> {
        let entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.changed.wait_while(entries, |entries| entries.closed < count);
        waited.unwrap_or_else(PoisonError::into_inner)
    }
}
