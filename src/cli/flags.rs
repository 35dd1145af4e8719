//! The arguments that several subcommands share.

use std::path::PathBuf;
use std::sync::Arc;

use super::Error;
use super::inputs::{Input, Inputs, STDIN};
use crate::config::{ANALYSIS_HEADING, Choices, Config, Configs, Origin};
use crate::facade::Program;
use crate::report::Replay;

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
}

// The one program of a subcommand.
#[derive(clap::Args)]
pub struct ProgramArgs {
    /// The program, or - for standard input
    #[arg(value_name = "FILE", help_heading = None)]
    file: PathBuf,
    #[command(flatten)]
    common: CommonArgs,
}

impl ProgramArgs {
    pub fn input(&self) -> Result<Input, Error> {
        Ok(Input::named(&self.file, &self.common.stdin_filename, &self.common.configs())?)
    }

    /// Reads the program, and finds what is in force for it.
    pub fn load(&self) -> Result<(Program, Arc<Config>), Error> {
        let input = self.input()?;
        Ok((input.read()?, input.config))
    }

    /// What `impcheck run` needs to read the program in the same way.
    pub fn replay(&self) -> Replay {
        self.common.replay(self.file.as_os_str() == STDIN)
    }
}

// The programs of a subcommand that takes many.
#[derive(clap::Args)]
pub struct PathArgs {
    /// Files and folders, or - for standard input
    #[arg(value_name = "PATH", required = true, help_heading = None)]
    pub paths: Vec<PathBuf>,
    /// Skip what a search of the current folder skips, even if it is named here
    #[arg(long, help_heading = "Files")]
    force_exclude: bool,
    #[command(flatten)]
    pub common: CommonArgs,
}

impl PathArgs {
    pub fn find(&self) -> Result<Inputs, Error> {
        let (configs, stdin_name) = (self.common.configs(), &self.common.stdin_filename);
        Ok(Inputs::find(&self.paths, stdin_name, configs, self.force_exclude)?)
    }

    /// What `impcheck run` needs to read these programs in the same way.
    pub fn replay(&self) -> Replay {
        self.common.replay(self.paths.iter().any(|path| path == STDIN))
    }
}

impl CommonArgs {
    fn replay(&self, reads_stdin: bool) -> Replay {
        let CommonArgs { config, no_config, stdin_filename, choices, .. } = self;
        let mut flags = choices.reading.flags();
        flags.extend(config.iter().flat_map(|path| ["--config".into(), path.into()]));
        flags.extend(no_config.then(|| "--no-config".into()));
        Replay { flags, stdin_name: reads_stdin.then(|| stdin_filename.into()) }
    }
}
