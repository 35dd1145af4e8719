//! Where `--out-dir` puts each annotated program.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::{fs, io};

use rustc_hash::FxHashSet;

use super::Error;
use super::inputs::{Input, Inputs};
use crate::facade::Analysis;
use crate::files::{self, resolved, write_failure};
use crate::options::Language;
use crate::panics;
use crate::report::{annotated, is_annotated};
use crate::source::Source;
use crate::syntax::decode;

/// Marks a folder as made for results. A search passes over it, and a later run may replace what
/// is in it. It is written only where it is needed: inside a searched folder, and beside a result
/// that cannot be told from a source.
const MARKER: &str = ".impcheck-output";

/// A folder that mirrors the deepest one that holds all the inputs, so that no two collide.
pub struct OutDir {
    folder: PathBuf,
    base: PathBuf,
    /// Whether it held nothing but hidden files before this run.
    is_new: bool,
}

impl OutDir {
    /// Whether an earlier run made `folder` for its results.
    pub fn is_marked(folder: &Path) -> bool {
        folder.join(MARKER).exists()
    }

    /// Makes the folder, unless a result would replace anything but an earlier result.
    pub fn prepare(folder: &Path, inputs: &Inputs) -> Result<OutDir, Error> {
        let searched: Vec<_> = inputs.folders.iter().map(|folder| resolved(folder)).collect();
        let homes = inputs.files().filter_map(|it| Some(location(it).parent()?.to_owned()));
        let base = homes.chain(searched.iter().cloned()).reduce(|base, other| {
            base.components()
                .zip(other.components())
                .map_while(|(a, b)| (a == b).then_some(a))
                .collect()
        });
        let mut entries = fs::read_dir(resolved(folder)).into_iter().flatten().flatten();
        let is_new = entries.all(|entry| entry.file_name().as_encoded_bytes().starts_with(b"."));
        let this = OutDir { folder: folder.to_owned(), base: base.unwrap_or_default(), is_new };
        this.refuse_overwriting(inputs, &searched)?;

        let is_searched = searched.iter().any(|it| resolved(folder).starts_with(it));
        fs::create_dir_all(folder)
            .and_then(|()| if is_searched { this.mark() } else { Ok(()) })
            .map_err(|error| Error::usage(write_failure(folder, &error)))?;
        Ok(this)
    }

    pub fn write(&self, input: &Input, analysis: &Analysis<'_>) -> Result<(), String> {
        let mut units = input.units().zip(analysis.program().source().units());
        units.try_for_each(|(input, unit)| self.save(input, &annotated(analysis, unit), analysis))
    }

    fn save(&self, input: &Input, text: &str, analysis: &Analysis<'_>) -> Result<(), String> {
        let path = self.destination(input);
        // What a stream includes was not known in advance.
        if !input.is_file() && included(analysis.program().source()).contains(&resolved(&path)) {
            return Err(refusal(&path, "an included file"));
        }
        fs::create_dir_all(path.parent().unwrap_or(&self.folder))
            .and_then(|()| if is_annotated(text) { Ok(()) } else { self.mark() })
            .and_then(|()| files::write_atomically(&path, text.as_bytes()))
            .map_err(|error| write_failure(&path, &error))
    }

    /// A folder that held other things is not ours to mark.
    fn mark(&self) -> io::Result<()> {
        if !self.is_new || OutDir::is_marked(&self.folder) {
            return Ok(());
        }
        OutDir::put_marker(&self.folder)
    }

    pub fn put_marker(folder: &Path) -> io::Result<()> {
        fs::write(folder.join(MARKER), "impcheck writes its results here.\n")
    }

    fn refuse_overwriting(&self, inputs: &Inputs, searched: &[PathBuf]) -> Result<(), Error> {
        let sources: FxHashSet<_> = inputs.files().map(|input| resolved(&input.path)).collect();
        let headers = LazyCell::new(|| all_included(inputs));
        let marked = Some(resolved(&self.folder)).filter(|folder| OutDir::is_marked(folder));
        let mut written = FxHashSet::default();
        for input in inputs.files() {
            let destination = self.destination(input);
            let real = resolved(&destination);
            let fault = if sources.contains(&real) {
                Some("an input")
            } else if !real.is_file() {
                None
            } else if headers.contains(&real) {
                Some("an included file")
            } else if marked.as_ref().is_some_and(|folder| real.starts_with(folder)) {
                None
            } else if searched.iter().any(|folder| real.starts_with(folder)) {
                Some("an excluded file")
            } else {
                (!is_result(&real, input)).then_some("no annotated program")
            };
            if let Some(fault) = fault {
                return Err(Error::Usage(refusal(&destination, fault)));
            }
            if !written.insert(real) {
                let name = destination.display();
                return Err(Error::usage(format!("two inputs would both be written to {name}")));
            }
        }
        Ok(())
    }

    fn destination(&self, input: &Input) -> PathBuf {
        let location = location(input);
        let inner = location.strip_prefix(&self.base).unwrap_or(&location);
        // Inputs on several Windows drives share no folder, so each drive becomes one.
        let names = inner.components().map(|part| match part {
            std::path::Component::Normal(name) => name.to_owned(),
            other => other.as_os_str().to_string_lossy().replace([':', '\\', '/', '?'], "").into(),
        });
        names.fold(self.folder.clone(), |path, name| path.join(name))
    }
}

fn refusal(path: &Path, what: &str) -> String {
    let path = path.display();
    format!("--out-dir would overwrite {path}, which is {what}; choose a folder for results only")
}

/// Whether the file at `path` has our annotations, or holds nothing that `input` does not.
fn is_result(path: &Path, input: &Input) -> bool {
    let text = |path| decode(&fs::read(path).ok()?).ok();
    text(path).is_some_and(|old| {
        old.is_empty() || is_annotated(&old) || (input.is_file() && text(&input.path) == Some(old))
    })
}

/// The real paths of the files that the inputs include. A stream can be read only once, so it is
/// left out.
fn all_included(inputs: &Inputs) -> FxHashSet<PathBuf> {
    let c_files = inputs.list.iter().filter(|it| it.is_file() && it.language() == Language::C);
    let headers = |input: &Input| match panics::catch(|| input.read()) {
        Ok(Ok(program)) => included(program.source()),
        Ok(Err(error)) => included(&error.source),
        Err(_) => vec![],
    };
    c_files.flat_map(headers).collect()
}

fn included(source: &Source) -> Vec<PathBuf> {
    source.included().iter().map(|file| resolved(file.path())).collect()
}

/// The real folder of an input, with the input's own name even if that is a link.
fn location(input: &Input) -> PathBuf {
    let name = match input.path.file_name() {
        Some(name) if input.is_stdin() && name == "<stdin>" => "stdin".as_ref(),
        name => name.unwrap_or_default(),
    };
    resolved(input.path.parent().unwrap_or(&input.path)).join(name)
}
