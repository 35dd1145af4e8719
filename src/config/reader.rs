//! Reads programs as their build would. When a header is missing, this tries the flags in a
//! `compile_commands.json` nearby and then, where that is allowed, the project's own folders.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Config, Database};
use crate::facade::{Program, ReadError};
use crate::files;
use crate::options::{Language, ReadOptions};
use crate::source::Source;
use crate::syntax::c::missing_header;

/// The most folders that are guessed for one program.
const MAX_GUESSES: usize = 32;

/// The most folders of a project in which headers are looked for.
const MAX_FOLDERS: usize = 20_000;

/// The files of a project, by name.
type Listing = FxHashMap<OsString, Vec<PathBuf>>;

/// It looks at each folder once, so make a new one to see changes.
#[derive(Default)]
pub struct Reader {
    /// What an editor says the language is, where no configuration does.
    language: Option<Language>,
    databases: Memo<Option<Database>>,
    listings: Memo<Listing>,
}

/// What became of a program.
pub struct Reading {
    pub program: Result<Program, ReadError>,
    /// Those with which its first file was read in the end.
    pub options: ReadOptions,
}

impl Reader {
    pub fn for_language(language: Language) -> Reader {
        Reader { language: Some(language), ..Reader::default() }
    }

    /// Reads the units of `source`, each under its own one of `configs`. Given a folder of the
    /// `project`, a missing header is looked for in all of that project.
    pub fn read(&self, source: Source, configs: &[&Config], project: Option<&Path>) -> Reading {
        let units = || source.units().iter().map(|file| file.path()).zip(configs);
        let choose = |path: &Path, config: &Config, fallback: Option<&Database>| {
            let options = config.read_options(path, fallback);
            ReadOptions { language: options.language.or(self.language), ..options }
        };
        let mut options: Vec<_> =
            units().map(|(path, config)| choose(path, config, None)).collect();
        let mut program = Program::link(source.clone(), &options);
        if lacked(&program).is_some() && configs.iter().any(|config| config.database.is_none()) {
            let in_build = |(path, config): (&Path, &&Config)| {
                choose(path, config, self.database_near(path).as_ref().as_ref())
            };
            options = units().map(in_build).collect();
            program = Program::link(source.clone(), &options);
        }
        let mut guesses = vec![];
        while guesses.len() < MAX_GUESSES
            && let Some((project, (name, includer))) = project.zip(lacked(&program))
            && let Some(folder) = self.folder_with(name, includer, project)
            && !guesses.contains(&folder)
        {
            options.iter_mut().for_each(|each| each.include_paths.push(folder.clone()));
            guesses.push(folder);
            program = Program::link(source.clone(), &options);
        }
        let program = program.map(|program| program.with_guessed_folders(guesses));
        Reading { program, options: options.swap_remove(0) }
    }

    /// The nearest database above the file at `path`, unless that cannot be read.
    fn database_near(&self, path: &Path) -> Arc<Option<Database>> {
        let real = files::resolved(path);
        match real.ancestors().skip(1).find_map(Database::look_in) {
            Some(found) => self.databases.get(&found, || Database::load(&found).ok()),
            None => Arc::default(),
        }
    }

    /// The folder in which `#include` would find `name`; of several, the nearest to `includer`.
    fn folder_with(&self, name: &str, includer: &Path, project: &Path) -> Option<PathBuf> {
        let (root, includer) = (files::project_root(project), files::resolved(includer));
        let (listing, name) = (self.listings.get(&root, || list(&root)), Path::new(name));
        let headers = listing.get(name.file_name()?)?.iter().filter(|path| path.ends_with(name));
        let header = headers.min_by_key(|path| (files::distance(&includer, path), *path))?;
        Some(files::nearby(header.ancestors().nth(name.components().count())?))
    }
}

/// The name of the header for want of which a program was not read, and the file that asks for it.
fn lacked(program: &Result<Program, ReadError>) -> Option<(&str, &Path)> {
    let ReadError { source, diagnostics } = program.as_ref().err()?;
    diagnostics
        .iter()
        .find_map(|error| Some((missing_header(error)?, source.file_at(error.span.start).path())))
}

/// Ignored and excluded folders count too: generated and borrowed headers lie there.
fn list(root: &Path) -> Listing {
    let (mut listing, mut folders) = (Listing::default(), vec![root.to_owned()]);
    for next in 0..MAX_FOLDERS {
        let Some(folder) = folders.get(next) else { break };
        let mut entries = Vec::from_iter(fs::read_dir(folder).into_iter().flatten().flatten());
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                true => folders.push(entry.path()),
                false => listing.entry(entry.file_name()).or_default().push(entry.path()),
            }
        }
    }
    listing
}

/// Values by path, each computed once for all threads.
#[derive(Default)]
struct Memo<T>(Mutex<FxHashMap<PathBuf, Arc<T>>>);

impl<T> Memo<T> {
    fn get(&self, path: &Path, compute: impl FnOnce() -> T) -> Arc<T> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(path.to_owned()).or_insert_with(|| Arc::new(compute())).clone()
    }
}
