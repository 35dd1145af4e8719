//! Where `--out-dir` puts each annotated program.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::Error;
use super::inputs::{Input, Inputs};
use crate::files::{self, resolved, write_failure};

/// Marks an output folder that lies inside a searched one, so that the next run does not take
/// its own results for programs.
const MARKER: &str = ".impcheck-output";

/// A folder that mirrors the deepest one that holds all the inputs, so that no two collide.
pub struct OutDir {
    folder: PathBuf,
    base: PathBuf,
}

impl OutDir {
    /// Whether an earlier run made `folder` for its results.
    pub fn is_marked(folder: &Path) -> bool {
        folder.join(MARKER).exists()
    }

    /// Makes the folder, unless a result would replace an input or another result.
    pub fn prepare(folder: &Path, inputs: &Inputs) -> Result<OutDir, Error> {
        let searched: Vec<_> = inputs.folders.iter().map(|folder| resolved(folder)).collect();
        let homes = inputs.list.iter().filter_map(|it| Some(location(it).parent()?.to_owned()));
        let base = homes.chain(searched.iter().cloned()).reduce(|base, other| {
            base.components()
                .zip(other.components())
                .map_while(|(a, b)| (a == b).then_some(a))
                .collect()
        });
        let this = OutDir { folder: folder.to_owned(), base: base.unwrap_or_default() };
        this.refuse_overwriting(inputs)?;

        let is_new = fs::read_dir(folder).map_or(true, |mut entries| entries.next().is_none());
        let is_searched = searched.iter().any(|it| resolved(folder).starts_with(it));
        let made = fs::create_dir_all(folder).and_then(|()| match is_new && is_searched {
            true => fs::write(folder.join(MARKER), "impcheck writes annotated programs here.\n"),
            false => Ok(()),
        });
        made.map_err(|error| Error::usage(write_failure(folder, &error)))?;
        Ok(this)
    }

    pub fn write(&self, input: &Input, text: &str) -> Result<(), String> {
        let path = self.destination(input);
        fs::create_dir_all(path.parent().unwrap_or(&self.folder))
            .and_then(|()| files::write_atomically(&path, text.as_bytes()))
            .map_err(|error| write_failure(&path, &error))
    }

    fn refuse_overwriting(&self, inputs: &Inputs) -> Result<(), Error> {
        let sources: FxHashSet<_> = inputs.list.iter().map(|input| resolved(&input.path)).collect();
        let mut written = FxHashSet::default();
        for destination in inputs.list.iter().map(|input| self.destination(input)) {
            let (real, name) = (resolved(&destination), destination.display());
            if sources.contains(&real) {
                let advice = "choose a folder that holds no input";
                return Err(Error::usage(format!("--out-dir would overwrite {name}; {advice}")));
            }
            if !written.insert(real) {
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

/// The real folder of an input, with the input's own name even if that is a link.
fn location(input: &Input) -> PathBuf {
    let name = match input.path.file_name() {
        Some(name) if input.is_stdin() && name == "<stdin>" => "stdin".as_ref(),
        name => name.unwrap_or_default(),
    };
    resolved(input.path.parent().unwrap_or(&input.path)).join(name)
}
