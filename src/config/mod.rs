//! `analyzer.toml`, and the flags that override it.

mod choices;
mod ignores;
mod lookup;
mod names;
mod parse;
mod pasted;
mod patterns;
mod values;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use choices::{ANALYSIS_HEADING, Choices, SetupChoices};
pub use ignores::Ignores;
pub use lookup::{ConfigError, Configs, Origin};
pub use names::{known_rule, unknown};

use self::patterns::Patterns;
use crate::options::{Options, ReadOptions};

/// The name of a configuration file.
pub const FILE_NAME: &str = "analyzer.toml";

/// A configuration that shows every key and changes nothing.
pub const TEMPLATE: &str = include_str!("../../analyzer.toml");

/// The extensions of the files that a folder contributes, unless the configuration adds more.
const EXTENSIONS: [&str; 6] = ["imp", "while", "wl", "lil", "c", "i"];

/// All that is in force for the files of one folder.
#[derive(Debug)]
pub struct Config {
    pub read: ReadOptions,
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
    setups: BTreeMap<String, SetupChoices>,
    include: Patterns,
    exclude: Patterns,
}

impl Config {
    /// Fails if the flags name an unknown domain.
    fn new(root: PathBuf, file: Contents, flags: &Choices) -> Result<Config, String> {
        let mut read = ReadOptions {
            default_settings: file.choices.reading.settings(),
            forced_settings: flags.reading.settings(),
            ..ReadOptions::default()
        };
        file.choices.reading.apply(&mut read);
        flags.reading.apply(&mut read);

        let domain = flags.setup.domain.clone().or_else(|| file.choices.setup.domain.clone());
        let usual = || ["interval", "octagon", "polyhedra", "auto"].map(str::to_owned).to_vec();
        let mut config = Config {
            read,
            options: Options::default(),
            compare: file.compare.unwrap_or_else(usual),
            exit_zero: file.exit_zero.unwrap_or(false),
            layers: [file.choices, flags.clone()],
            setups: file.setups,
            root,
            include: file.include,
            exclude: file.exclude,
        };
        config.options = config.options_for(domain.as_ref().unwrap_or(&config.options.domain))?;
        Ok(config)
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
        options.rule_levels = file.rules.iter().chain(&flags.rules).cloned().collect();
        options.domain = setup.and_then(|setup| setup.domain.as_deref()).unwrap_or(name).to_owned();
        Ok(options)
    }

    /// Whether a folder contributes the file at the absolute `path`, unless it is excluded.
    pub fn includes(&self, path: &Path) -> bool {
        let extension = path.extension().and_then(|extension| extension.to_str());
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
