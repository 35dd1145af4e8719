//! The arguments that several subcommands share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Error;
use super::inputs::{Finder, Input, Inputs, Reason, STDIN};
use crate::config::{ANALYSIS_HEADING, Choices, Config, Configs, Origin};
use crate::facade::Program;
use crate::report::Replay;

/// The arguments of the process. A compiler's `-include` has one dash, which clap would read as
/// seven short flags.
pub fn arguments() -> impl Iterator<Item = OsString> {
    let mut are_flags = true;
    std::env::args_os().map(move |word| {
        are_flags &= word != "--";
        if are_flags && word == "-include" { "--forced-include".into() } else { word }
    })
}

// Every subcommand that reads programs takes these.
#[derive(clap::Args)]
#[command(next_help_heading = "Files")]
pub struct CommonArgs {
    /// Use this configuration, instead of the nearest analyzer.toml above each program
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Use no configuration file
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
    /// The name to give standard input, which decides its language and its configuration
    #[arg(long, value_name = "NAME", default_value = "<stdin>", hide_default_value = true)]
    stdin_filename: PathBuf,
    /// The number of files to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = ANALYSIS_HEADING)]
    pub jobs: Option<usize>,
    #[command(flatten)]
    pub choices: Choices,
}

impl CommonArgs {
    fn configs(&self) -> Configs {
        let origin = match &self.config {
            Some(path) => Origin::File(path.clone()),
            None if self.no_config => Origin::Nowhere,
            None => Origin::Nearest,
        };
        Configs::new(origin, self.choices.clone())
    }

    /// Adds what no path at all stands for: the files of `--compile-commands`, or this folder.
    fn add_default(&self, finder: &mut Finder<'_>, configs: &Configs) -> Result<(), Error> {
        let here = Path::new(".");
        let config = configs.for_file(&here.join(STDIN))?;
        match config.database.as_ref().filter(|_| self.choices.compile_commands.is_some()) {
            Some(database) => {
                let is_kept =
                    |path: &&Path| !configs.excludes_within(&configs.absolute(path), false);
                let mut files = database.files().filter(is_kept);
                Ok(files.try_for_each(|path| finder.add_file(path, Reason::Named))?)
            }
            None => Ok(finder.add_path(here, Reason::Named)?),
        }
    }

    fn replay(&self, paths: &[PathBuf]) -> Replay {
        let CommonArgs { config, no_config, stdin_filename, choices, .. } = self;
        let mut flags = choices.reading.flags();
        for (flag, path) in
            [("--compile-commands", &choices.compile_commands), ("--config", config)]
        {
            flags.extend(path.iter().flat_map(|path| [flag.into(), path.into()]));
        }
        flags.extend(no_config.then(|| "--no-config".into()));
        let reads_stdin = paths.iter().any(|path| path == STDIN);
        Replay { flags, stdin_name: reads_stdin.then(|| stdin_filename.into()) }
    }
}

// The one program of a subcommand.
#[derive(clap::Args)]
pub struct ProgramArgs {
    /// The program, or - for standard input; with --link, its files
    #[arg(value_name = "FILE", required_unless_present = "compile_commands", help_heading = None)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    common: CommonArgs,
}

impl ProgramArgs {
    pub fn input(&self) -> Result<Input, Error> {
        let configs = self.common.configs();
        let mut finder = Finder::new(&configs, &self.common.stdin_filename);
        for path in &self.files {
            match self.common.choices.link {
                true => finder.add_path(path, Reason::Named)?,
                false => finder.add_file(path, Reason::Named)?,
            }
        }
        if self.files.is_empty() {
            self.common.add_default(&mut finder, &configs)?;
        }
        let mut programs = finder.finish().list.into_iter().filter(|it| !it.is_spare_header());
        match (programs.next(), programs.next()) {
            (Some(input), None) => Ok(input),
            (None, _) => Err(Error::usage("no program was found")),
            (Some(first), Some(second)) => Err(Error::usage(format!(
                "{} and {} are two programs; --link makes one of several C files",
                first.path.display(),
                second.path.display()
            ))),
        }
    }

    /// Reads the program, and finds what is in force for it.
    pub fn load(&self) -> Result<(Program, Arc<Config>), Error> {
        let input = self.input()?;
        Ok((input.read()?, input.config))
    }

    /// Whether the program is to be read with its output, which an analysis has no use for.
    pub fn keep_output(&mut self, keeps: bool) {
        self.common.choices.reading.keeps_output = keeps;
    }

    /// What `impcheck run` needs to read the program in the same way.
    pub fn replay(&self) -> Replay {
        self.common.replay(&self.files)
    }
}

// The programs of a subcommand that takes many.
#[derive(clap::Args)]
pub struct PathArgs {
    /// Files and folders, or - for standard input [default: the current folder]
    #[arg(value_name = "PATH", help_heading = None)]
    pub paths: Vec<PathBuf>,
    /// For a hook: treat the named files as a search of the current folder would
    #[arg(long, help_heading = "Files")]
    force_exclude: bool,
    #[command(flatten)]
    pub common: CommonArgs,
}

impl PathArgs {
    pub fn find(&self) -> Result<Inputs, Error> {
        let configs = self.common.configs();
        let mut finder = Finder::new(&configs, &self.common.stdin_filename);
        if self.paths.is_empty() {
            self.common.add_default(&mut finder, &configs)?;
        } else if self.force_exclude {
            finder.add_for_hook(&self.paths)?;
        } else {
            self.paths.iter().try_for_each(|path| finder.add_path(path, Reason::Named))?;
        }
        Ok(finder.finish())
    }

    /// What `impcheck run` needs to read these programs in the same way.
    pub fn replay(&self) -> Replay {
        self.common.replay(&self.paths)
    }
}
