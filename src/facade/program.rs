//! A program that has been read, and all that can be done with it.

use std::path::PathBuf;

use impcheck_domains::{AnyDomain, Domain, Int, UnknownDomain};

use super::Analysis;
use crate::analysis::Method;
use crate::cfg::{self, Mark, Scopes};
use crate::checks::ProgramView;
use crate::diagnostic::Diagnostic;
use crate::options::{Language, Options, ReadOptions, Settings};
use crate::proof::SmtSolver;
use crate::semantics::{self, Outcome, RunOptions, Semantics};
use crate::source::{Source, Span};
use crate::syntax::{c, imp};

/// A program in either language: parsed, typed and lowered.
#[derive(Debug)]
pub struct Program {
    source: Source,
    cfg: cfg::Program,
    imp: Option<imp::ast::Program>,
    comments: Vec<Span>,
    warnings: Vec<Diagnostic>,
    has_chosen_entry: bool,
    guessed_folders: Vec<PathBuf>,
}

/// Why a program could not be read.
#[derive(Debug)]
#[non_exhaustive]
pub struct ReadError {
    /// The text that the diagnostics point into.
    pub source: Source,
    /// The mistakes, of which there is at least one.
    pub diagnostics: Vec<Diagnostic>,
}

impl std::fmt::Display for ReadError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.diagnostics.iter().try_for_each(|each| {
            let path = self.source.file_at(each.span.start).path().display();
            let at = self.source.position(each.span.start);
            writeln!(out, "{path}:{}:{}: {}", at.line, at.column, each.message)
        })
    }
}

impl std::error::Error for ReadError {}

/// A concrete state: gives the value of a variable by its name, unless it is unset or unknown.
pub type State<'a> = dyn Fn(&str) -> Option<Int> + 'a;

impl Program {
    /// Reads a program. C's local includes are read from disk.
    pub fn read(source: Source, options: &ReadOptions) -> Result<Program, ReadError> {
        Program::link(source, std::slice::from_ref(options))
    }

    /// Reads the units of `source` as one program, each with its own options.
    pub(crate) fn link(mut source: Source, units: &[ReadOptions]) -> Result<Program, ReadError> {
        let options = &units[0];
        let language =
            options.language.unwrap_or_else(|| match Language::of_path(source.main().path()) {
                Language::C if imp::opens_with_block(source.main().text()) => Language::Imp,
                language => language,
            });
        let read = match language {
            Language::Imp => imp::parse(source.main().text(), options).map(|tree| {
                let (comments, warnings) = (tree.comments.clone(), tree.warnings.clone());
                (cfg::imp::lower(&tree), Some(tree), comments, warnings)
            }),
            Language::C => {
                let starts = source.units().iter().map(|file| file.start());
                let units: Vec<_> = starts.zip(units).collect();
                c::read(&mut source, &units).and_then(|tree| {
                    let (cfg, warnings) = cfg::c::lower(&tree, &source, options)?;
                    Ok((cfg, None, tree.comments, warnings))
                })
            }
        };
        let (has_chosen_entry, guessed_folders) = (options.entry.is_some(), vec![]);
        match read {
            Ok((cfg, imp, comments, warnings)) => Ok(Program {
                source,
                cfg,
                imp,
                comments,
                warnings,
                has_chosen_entry,
                guessed_folders,
            }),
            Err(diagnostics) => Err(ReadError { source, diagnostics }),
        }
    }

    /// The text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The language that it was read as.
    pub fn language(&self) -> Language {
        self.cfg.language
    }

    /// The settings in force, for an IMP program.
    pub fn settings(&self) -> Option<Settings> {
        self.imp.as_ref().map(|tree| tree.settings)
    }

    /// Analyzes it with the domain that `options` names.
    pub fn analyze(&self, options: &Options) -> Result<Analysis<'_>, UnknownDomain> {
        self.analyze_with_solver(options, None)
    }

    /// The same, and asks `solver` about what the built-in checker cannot certify.
    pub(crate) fn analyze_with_solver(
        &self,
        options: &Options,
        solver: Option<&SmtSolver>,
    ) -> Result<Analysis<'_>, UnknownDomain> {
        let analysis = Analysis::new(self, Method::named(&options.domain)?, options, solver);
        // So that every test that meets a conflict fails.
        debug_assert_eq!(analysis.evidence.conflicts, []);
        Ok(analysis)
    }

    /// Analyzes it with any domain, given as its set of all states. Results call the domain by the
    /// name in `options`, or `custom` if that is `auto`.
    pub fn analyze_with(&self, top: impl Domain + 'static, options: &Options) -> Analysis<'_> {
        let name = if options.domain == Method::AUTO { "custom" } else { &options.domain };
        Analysis::new(self, Method::Given(name.to_owned(), AnyDomain::new(top)), options, None)
    }

    /// Runs it.
    pub fn run(&self, options: &RunOptions) -> Outcome {
        self.run_graph(options, None)
    }

    /// Runs it by the rules of `semantics`, which gives what [`Self::run`] does; `None` for C.
    pub fn run_by(&self, semantics: Semantics, options: &RunOptions) -> Option<Outcome> {
        Some(semantics::run_tree(self.imp()?, semantics, options, None).0)
    }

    /// Runs it, and shows `observer` the state before each statement, with the statement's span.
    pub fn run_observed(
        &self,
        options: &RunOptions,
        mut observer: impl FnMut(Span, &State<'_>),
    ) -> Outcome {
        let scopes = Scopes::new(&self.cfg);
        let mut observe = |mark, values: &semantics::Registers| {
            let Mark::Before(statement) = mark else { return };
            let visible = scopes.visible(mark);
            observer(self.cfg[statement].span, &|name| {
                let var = visible.iter().find(|&&var| self.cfg.name(var) == Some(name))?;
                values.get(*var)
            });
        };
        self.run_graph(options, Some(&mut observe))
    }

    fn run_graph<'a>(
        &self,
        options: &'a RunOptions,
        observer: Option<&'a mut dyn semantics::Observer>,
    ) -> Outcome {
        let changed = self.imp().and_then(|tree| semantics::with_first_values(tree, &options.set));
        let changed = changed.as_ref().map(cfg::imp::lower);
        semantics::run(changed.as_ref().unwrap_or(&self.cfg), options, observer)
    }

    pub(crate) fn view(&self) -> ProgramView<'_> {
        let Program { source, cfg, comments, warnings, .. } = self;
        ProgramView {
            source,
            cfg,
            settings: self.settings(),
            comments,
            warnings,
            has_chosen_entry: self.has_chosen_entry,
        }
    }

    /// Notes the folders in which headers were found although no option names them.
    pub(crate) fn with_guessed_folders(self, guessed_folders: Vec<PathBuf>) -> Program {
        Program { guessed_folders, ..self }
    }

    pub(crate) fn guessed_folders(&self) -> &[PathBuf] {
        &self.guessed_folders
    }

    pub(crate) fn cfg(&self) -> &cfg::Program {
        &self.cfg
    }

    pub(crate) fn imp(&self) -> Option<&imp::ast::Program> {
        self.imp.as_ref()
    }

    pub(crate) fn comments(&self) -> &[Span] {
        &self.comments
    }

    /// What the front end had to say about a program that it could read.
    pub(crate) fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
