//! `analyzer.toml`, and the flags that override it.

mod choices;
mod database;
mod ignores;
mod lookup;
mod macros;
mod makefile;
mod names;
mod parse;
mod pasted;
mod patterns;
mod reader;
mod values;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use choices::{ANALYSIS_HEADING, Choices, SetupChoices};
pub use database::Database;
pub use ignores::Ignores;
pub use lookup::{ConfigError, Configs, Origin};
pub use macros::Macro;
pub use makefile::makefile_flags;
pub use names::{known_rule, unknown};
pub use reader::{Reader, Reading};

use self::choices::ReadChoices;
use self::patterns::Patterns;
use crate::options::{Options, ReadOptions};

/// The name of a configuration file.
pub const FILE_NAME: &str = "analyzer.toml";

/// A configuration that shows every key and changes nothing.
pub const TEMPLATE: &str = include_str!("../../analyzer.toml");

/// The extensions of the files that a folder contributes, unless the configuration adds more.
const EXTENSIONS: [&str; 7] = ["imp", "while", "wl", "lil", "c", "h", "i"];

/// All that is in force for the files of one folder.
#[derive(Debug)]
pub struct Config {
    /// What the file and the flags say, without the `database`.
    pub read: ReadOptions,
    pub database: Option<Database>,
    /// Whether its C files are one program.
    pub link: bool,
    pub baseline: Option<PathBuf>,
    pub options: Options,
    /// The names of the domains and set-ups to compare.
    pub compare: Vec<String>,
    /// Whether findings leave the exit status at 0.
    pub exit_zero: bool,
    /// The choices of the file and of the flags; a named set-up ranks between the two.
    layers: [Choices; 2],
    setups: BTreeMap<String, SetupChoices>,
    /// The folder that patterns are relative to.
    root: PathBuf,
    include: Patterns,
    exclude: Patterns,
}

/// What one configuration file says.
#[derive(Debug, Default)]
struct Contents {
    choices: Choices,
    compare: Option<Vec<String>>,
    exit_zero: Option<bool>,
    baseline: Option<PathBuf>,
    setups: BTreeMap<String, SetupChoices>,
    include: Patterns,
    exclude: Patterns,
}

impl Config {
    /// Fails if the flags name an unknown domain, or the database cannot be read.
    fn new(root: PathBuf, file: Contents, flags: &Choices) -> Result<Config, ConfigError> {
        let database = flags.compile_commands.as_ref().or(file.choices.compile_commands.as_ref());
        let database = database.map(|path| Database::load(path)).transpose();
        let domain = flags.setup.domain.clone().or_else(|| file.choices.setup.domain.clone());
        let usual = || ["interval", "octagon", "polyhedra", "auto"].map(str::to_owned).to_vec();
        let mut config = Config {
            read: layered(&file.choices.reading, None, &flags.reading),
            database: database.map_err(ConfigError::File)?,
            link: flags.link || file.choices.link,
            baseline: file.baseline,
            options: Options::default(),
            compare: file.compare.unwrap_or_else(usual),
            exit_zero: file.exit_zero.unwrap_or(false),
            layers: [file.choices, flags.clone()],
            setups: file.setups,
            root,
            include: file.include,
            exclude: file.exclude,
        };
        let options = config.options_for(domain.as_ref().unwrap_or(&config.options.domain));
        config.options = options.map_err(ConfigError::Flags)?;
        Ok(config)
    }

    /// How to read the file at `path`. The `fallback` stands in if no database is named.
    fn read_options(&self, path: &Path, fallback: Option<&Database>) -> ReadOptions {
        let [file, flags] = &self.layers;
        let build = self.database.as_ref().or(fallback).and_then(|it| it.flags_for(path));
        layered(&file.reading, build, &flags.reading)
    }

    /// The options in force when the domain or set-up called `name` is chosen.
    pub fn options_for(&self, name: &str) -> Result<Options, String> {
        names::known_domain(name, self.setups.keys().map(String::as_str))?;
        let [file, flags] = &self.layers;
        let setup = self.setups.get(name);
        let mut options = Options::default();
        for layer in [Some(&file.setup), setup, Some(&flags.setup)].into_iter().flatten() {
            layer.tune(&mut options);
        }
        options.strict = file.strict || flags.strict;
        options.termination = file.termination || flags.termination;
        options.rule_levels = file.rules.iter().chain(&flags.rules).cloned().collect();
        options.domain = setup.and_then(|setup| setup.domain.as_deref()).unwrap_or(name).to_owned();
        Ok(options)
    }

    /// Whether a folder contributes the file at the absolute `path`, unless it is excluded.
    pub fn includes(&self, path: &Path) -> bool {
        let extension = path.extension().and_then(|extension| extension.to_str());
        if matches!(extension, Some("c" | "i")) {
            return self.database.as_ref().is_none_or(|database| database.lists(path));
        }
        let inner = self.relative(path);
        let levels = inner.ancestors().take(if inner.has_root() { 1 } else { usize::MAX });
        let mut levels = levels.filter(|level| level.file_name().is_some());
        extension.is_some_and(|extension| EXTENSIONS.contains(&extension))
            || levels.find_map(|level| self.include.decide(level, level != inner)) == Some(true)
    }

    /// Whether `exclude` matches the absolute `path` itself.
    pub fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        !self.exclude.is_empty()
            && self.exclude.decide(self.relative(path), is_folder) == Some(true)
    }

    /// `path` as the patterns see it. Outside their folder, only those without a `/` can match.
    fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.root).unwrap_or(path)
    }
}

/// The options that a configuration, a build and the command line choose, each over those before.
fn layered(file: &ReadChoices, build: Option<&ReadChoices>, flags: &ReadChoices) -> ReadOptions {
    let mut read = ReadOptions {
        default_settings: file.settings(),
        forced_settings: flags.settings(),
        ..ReadOptions::default()
    };
    [Some(file), build, Some(flags)].into_iter().flatten().for_each(|it| it.apply(&mut read));
    read
}
