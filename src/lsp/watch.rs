//! Notices changes to the files, other than the document, that an analysis rests on.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::config::FILE_NAME;

/// When a file was written, and its size; `None` if it is missing.
type Stamp = Option<(Option<SystemTime>, u64)>;

#[derive(Default)]
pub struct Watch {
    files: Vec<(PathBuf, Stamp)>,
}

impl Watch {
    /// Watches each place where a configuration for the program at `path` is, or may appear.
    pub fn configurations_of(path: &Path) -> Watch {
        let mut watch = Watch::default();
        let path = std::path::absolute(path).unwrap_or_default();
        path.ancestors().skip(1).for_each(|folder| watch.add(&folder.join(FILE_NAME)));
        watch
    }

    pub fn add(&mut self, path: &Path) {
        self.files.push((path.to_owned(), stamp(path)));
    }

    /// Watches a file that was not there, and may have appeared since.
    pub fn add_missing(&mut self, path: &Path) {
        self.files.push((path.to_owned(), stamp(path).filter(|_| !path.is_file())));
    }

    pub fn has_changed(&self) -> bool {
        self.files.iter().any(|(path, old)| stamp(path) != *old)
    }
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|file| (file.modified().ok(), file.len()))
}
