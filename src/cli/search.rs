//! Which files a folder contributes. `--force-exclude` asks the same questions of a named file.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::out_dir::OutDir;
use crate::config::{ConfigError, Configs, Ignores};
use crate::files;

/// What a search finds.
pub enum Found {
    Program(PathBuf),
    /// A folder that could not be listed.
    Failure(PathBuf, io::Error),
}

/// The programs under `folder`, by name. Links to folders, pipes and devices are skipped.
pub fn search(folder: &Path, configs: &Configs) -> Result<Vec<Found>, ConfigError> {
    let mut found = vec![];
    visit(folder, &Ignores::of(&files::resolved(folder)), configs, &mut found)?;
    Ok(found)
}

fn visit(
    folder: &Path,
    ignores: &Rc<Ignores>,
    configs: &Configs,
    found: &mut Vec<Found>,
) -> Result<(), ConfigError> {
    let entries = entries(folder).unwrap_or_else(|error| {
        found.push(Found::Failure(folder.to_owned(), error));
        vec![]
    });
    for (name, kind) in entries {
        let path = folder.strip_prefix(".").unwrap_or(folder).join(&name);
        let absolute = configs.absolute(&path);
        if is_skipped(&absolute, kind.is_dir(), ignores, configs) {
            continue;
        }
        if kind.is_dir() {
            visit(&path, &ignores.enter(name.as_ref()), configs, found)?;
        } else if (kind.is_file() || kind.is_symlink() && path.is_file())
            && configs.for_file(&path)?.includes(&absolute)
        {
            found.push(Found::Program(path));
        }
    }
    Ok(())
}

fn entries(folder: &Path) -> io::Result<Vec<(OsString, fs::FileType)>> {
    let entries =
        fs::read_dir(folder)?.map(|it| it.and_then(|it| Ok((it.file_name(), it.file_type()?))));
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    Ok(entries)
}

/// Whether a search passes over the absolute `path`, in whose folder `ignores` apply.
fn is_skipped(path: &Path, is_folder: bool, ignores: &Ignores, configs: &Configs) -> bool {
    ignores.hides(path.file_name().unwrap_or_default().as_ref(), is_folder)
        || configs.for_file(path).is_ok_and(|config| config.excludes(path, is_folder))
        || (is_folder && OutDir::is_marked(path))
}

/// Tells which named files a search of the current folder would not come to.
pub struct Reach<'a> {
    configs: &'a Configs,
    /// The folders on the way to the last path, since the next is likely to lie beside it.
    entered: Vec<(PathBuf, Rc<Ignores>)>,
}

impl<'a> Reach<'a> {
    pub fn new(configs: &'a Configs) -> Reach<'a> {
        Reach { configs, entered: vec![] }
    }

    pub fn misses(&mut self, path: &Path, is_folder: bool) -> bool {
        let (path, here) = (self.configs.absolute(path), self.configs.absolute(Path::new("")));
        // For a path outside the current folder, the search would start at its own.
        let top = if path.starts_with(&here) { &here } else { path.parent().unwrap_or(&path) };
        let Ok(way) = path.strip_prefix(top) else { return false };
        self.entered.retain(|(folder, _)| folder.starts_with(top) && path.starts_with(folder));
        let (mut folder, mut ignores) = (top.to_owned(), None::<Rc<Ignores>>);
        for name in way {
            let here = self.enter(&folder, ignores.as_ref());
            folder.push(name);
            if is_skipped(&folder, is_folder || folder != path, &here, self.configs) {
                return true;
            }
            ignores = Some(here);
        }
        self.configs.excludes_within(&path, is_folder)
    }

    fn enter(&mut self, folder: &Path, parent: Option<&Rc<Ignores>>) -> Rc<Ignores> {
        if let Some((_, known)) = self.entered.iter().find(|(other, _)| other == folder) {
            return known.clone();
        }
        let ignores = match parent.zip(folder.file_name()) {
            Some((parent, name)) => parent.enter(name.as_ref()),
            None => Ignores::of(folder),
        };
        self.entered.push((folder.to_owned(), ignores.clone()));
        ignores
    }
}
