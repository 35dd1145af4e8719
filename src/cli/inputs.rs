//! From the paths on the command line to the programs that they stand for.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::includers::includers;
use super::search::{Found, Reach, search};
use crate::config::{Config, ConfigError, Configs, Reader};
use crate::facade::{Program, ReadError};
use crate::files;
use crate::options::Language;
use crate::source::{Source, is_header};

/// The path that means standard input.
pub const STDIN: &str = "-";

/// One program to work on.
pub struct Input {
    /// The name that reports use.
    pub path: PathBuf,
    pub config: Arc<Config>,
    pub reason: Reason,
    /// The other files of the program.
    pub linked: Vec<Input>,
    supply: Supply,
    reader: Arc<Reader>,
}

/// Why a file is worked on.
#[derive(Clone)]
pub enum Reason {
    Named,
    /// A search of this folder, or a hook that runs in it, has picked it up.
    PickedUp(PathBuf),
    /// It may include one of the headers, given by real path, that a hook has picked up.
    Includer(Arc<[PathBuf]>),
}

enum Supply {
    File,
    Stdin,
    /// A folder could not be searched, for this reason.
    Failed(String),
}

impl Input {
    pub fn is_stdin(&self) -> bool {
        matches!(self.supply, Supply::Stdin)
    }

    /// Whether it is a regular file, which can be read again.
    pub fn is_file(&self) -> bool {
        matches!(self.supply, Supply::File) && self.path.is_file()
    }

    pub fn language(&self) -> Language {
        self.config.read.language.unwrap_or_else(|| Language::of_path(&self.path))
    }

    /// Whether it is a header that the user has not asked for by name. Such a one is analyzed only
    /// if no other input includes it, and if it is C by itself.
    pub fn is_spare_header(&self) -> bool {
        matches!(self.reason, Reason::PickedUp(_)) && is_header(&self.path)
    }

    /// Its own file and the linked ones.
    pub fn units(&self) -> impl Iterator<Item = &Input> {
        std::iter::once(self).chain(&self.linked)
    }

    pub fn read(&self) -> Result<Program, ReadError> {
        let mut source = self.text()?;
        for unit in &self.linked {
            source.add_unit(unit.path.clone(), unit.text()?.main().text().to_owned());
        }
        let configs: Vec<_> = self.units().map(|unit| &*unit.config).collect();
        let project = match &self.reason {
            Reason::Named => None,
            Reason::PickedUp(folder) => Some(&**folder),
            Reason::Includer(_) => Some(Path::new(".")),
        };
        self.reader.read(source, &configs, project).program
    }

    fn text(&self) -> Result<Source, ReadError> {
        match &self.supply {
            Supply::File => files::read_source(&self.path),
            Supply::Stdin => files::read_stream(&self.path, io::stdin(), 0),
            Supply::Failed(cause) => Err(files::file_error(&self.path, cause.clone())),
        }
    }
}

/// Programs in the order of the command line, and within a folder by name; each of them once. The
/// spare headers come last.
pub struct Inputs {
    pub list: Vec<Input>,
    /// The paths on the command line that are folders.
    pub folders: Vec<PathBuf>,
}

impl Inputs {
    /// The files of all the programs.
    pub fn files(&self) -> impl Iterator<Item = &Input> {
        self.list.iter().flat_map(Input::units)
    }

    /// The program, if the command line names one and nothing else.
    pub fn only_file(&self) -> Option<&Input> {
        match &self.list[..] {
            [input] if self.folders.is_empty() => Some(input),
            _ => None,
        }
    }
}

/// Gathers [`Inputs`].
pub struct Finder<'a> {
    configs: &'a Configs,
    stdin_name: &'a Path,
    reader: Arc<Reader>,
    inputs: Inputs,
}

impl<'a> Finder<'a> {
    pub fn new(configs: &'a Configs, stdin_name: &'a Path) -> Finder<'a> {
        let inputs = Inputs { list: vec![], folders: vec![] };
        Finder { configs, stdin_name, reader: Arc::default(), inputs }
    }

    /// Adds the file that the user called `path`, whether or not it exists.
    pub fn add_file(&mut self, path: &Path, reason: Reason) -> Result<(), ConfigError> {
        match path == STDIN {
            true => self.add(self.stdin_name, Supply::Stdin, Reason::Named),
            false => self.add(path, Supply::File, reason),
        }
    }

    /// Adds a file, or what a search of a folder finds.
    pub fn add_path(&mut self, path: &Path, reason: Reason) -> Result<(), ConfigError> {
        if path == STDIN || !path.is_dir() {
            return self.add_file(path, reason);
        }
        self.inputs.folders.push(path.to_owned());
        let reason = || Reason::PickedUp(path.to_owned());
        search(path, self.configs)?.into_iter().try_for_each(|found| match found {
            Found::Program(path) => self.add(&path, Supply::File, reason()),
            Found::Failure(path, error) => {
                let cause = format!("cannot be searched: {}", files::cause(&error));
                self.add(&path, Supply::Failed(cause), reason())
            }
        })
    }

    /// Adds the files that a hook was given, without those that a search would skip, and with
    /// those that include its headers.
    pub fn add_for_hook(&mut self, paths: &[PathBuf]) -> Result<(), ConfigError> {
        let (mut reach, mut headers, here) = (Reach::new(self.configs), vec![], Path::new("."));
        for path in paths {
            let name = if path == STDIN { self.stdin_name } else { path };
            if !reach.misses(name, path != STDIN && path.is_dir()) {
                self.add_path(path, Reason::PickedUp(here.to_owned()))?;
                headers.extend(is_header(path).then_some(&**path));
            }
        }
        if headers.is_empty() {
            return Ok(());
        }
        let project = search(here, self.configs)?.into_iter().filter_map(|found| match found {
            Found::Program(path) if Language::of_path(&path) == Language::C => Some(path),
            _ => None,
        });
        let project: Vec<_> = project.collect();
        let reason = Reason::Includer(headers.iter().map(|it| files::resolved(it)).collect());
        let includers = includers(&headers, &project);
        includers.into_iter().try_for_each(|path| self.add_file(path, reason.clone()))
    }

    pub fn finish(self) -> Inputs {
        let Inputs { mut list, folders } = self.inputs;
        // Only `.` is passed over: after a link, `..` can lead anywhere.
        let (mut seen, here) = (FxHashSet::default(), self.configs.absolute(Path::new("")));
        list.retain(|input| seen.insert((input.is_stdin(), here.join(&input.path))));
        let mut list = link(list, self.configs.flags().link);
        list.sort_by_key(Input::is_spare_header);
        Inputs { list, folders }
    }

    fn add(&mut self, path: &Path, supply: Supply, reason: Reason) -> Result<(), ConfigError> {
        let (config, reader) = (self.configs.for_file(path)?, self.reader.clone());
        let input = Input { path: path.to_owned(), config, reason, linked: vec![], supply, reader };
        self.inputs.list.push(input);
        Ok(())
    }
}

/// Makes one program of all the C files, or else of those under each configuration that asks for it.
fn link(inputs: Vec<Input>, links_all: bool) -> Vec<Input> {
    let is_linked = |input: &Input| {
        input.config.link && input.language() == Language::C && !input.is_spare_header()
    };
    let mut programs: Vec<Input> = vec![];
    for input in inputs {
        let takes = |first: &&mut Input| {
            is_linked(first) && (links_all || Arc::ptr_eq(&first.config, &input.config))
        };
        match is_linked(&input).then(|| programs.iter_mut().find(takes)).flatten() {
            Some(first) => first.linked.push(input),
            None => programs.push(input),
        }
    }
    programs
}
