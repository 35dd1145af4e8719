//! The `impcheck run` command that shows a check failing.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use impcheck_domains::Int;

use super::{FileResult, printable};
use crate::analysis::{CheckResult, Verdict};
use crate::checks::find_rule;
use crate::diagnostic::Diagnostic;
use crate::facade::Program;

/// From this many equal inputs on, they are written as `VALUE*COUNT`.
const LONG_REPETITION: usize = 16;

/// The longest list of inputs that is put on a command line, in bytes. Every shell takes this.
const MAX_INPUT_BYTES: usize = 6_000;

/// How the command line that is running reads programs.
#[derive(Clone, Debug, Default)]
pub struct Replay {
    /// The flags that change what a program means.
    pub flags: Vec<OsString>,
    /// The name that stands for standard input, if that is read.
    pub stdin_name: Option<OsString>,
}

impl Replay {
    /// The command for `diagnostic`, if that reports a violated check.
    pub(super) fn for_diagnostic(
        &self,
        result: FileResult<'_>,
        diagnostic: &Diagnostic,
    ) -> Option<String> {
        let FileResult::Analyzed(analysis) = result else { return None };
        let checks = analysis.checks();
        let first = checks.partition_point(|check| check.span.start < diagnostic.span.start);
        let here = checks[first..].iter().take_while(|it| it.span.start == diagnostic.span.start);
        // One operation can have checks of several kinds.
        let rule = find_rule(diagnostic.rule)?;
        let mut same =
            here.filter(|check| check.span == diagnostic.span && rule.judges(check.kind));
        same.find_map(|check| self.for_check(analysis.program(), check))
    }

    pub(super) fn for_check(&self, program: &Program, check: &CheckResult) -> Option<String> {
        let Verdict::Violated { inputs } = &check.verdict else { return None };
        let failed =
            check.failed_allocations.iter().map(|it| format!("--fail-allocation={it}").into());
        let flags = self.flags.iter().cloned().chain(failed).collect();
        Some(Replay { flags, ..self.clone() }.command(program, inputs))
    }

    pub(super) fn command(&self, program: &Program, inputs: &[Int]) -> String {
        let units = program.source().units();
        let files = units.iter().map(|unit| match unit.path().as_os_str() {
            name if self.stdin_name.as_deref() == Some(name) => "-".into(),
            name if name.as_encoded_bytes().starts_with(b"-") => Path::new(".").join(name).into(),
            name => name.to_owned(),
        });
        let link = (units.len() > 1).then(|| "--link".into());
        let folders = program.guessed_folders().iter().flat_map(|it| ["-I".into(), it.into()]);
        let words = files.chain(link).chain(self.flags.iter().cloned()).chain(folders);
        let words: Vec<_> = words.map(|word: OsString| quoted(&word)).collect();
        let command = format!("impcheck run {}", words.join(" "));
        match list(inputs) {
            list if list.is_empty() => command,
            list if list.len() <= MAX_INPUT_BYTES => {
                format!("{command} --inputs={}", quoted(list.as_ref()))
            }
            _ => format!("{command} --inputs=@FILE  # FILE holds the inputs from --format json"),
        }
    }
}

fn list(inputs: &[Int]) -> String {
    let runs = inputs.chunk_by(Int::eq).map(|run| match run.len() {
        count @ LONG_REPETITION.. => format!("{}*{count}", run[0]),
        count => vec![run[0].to_string(); count].join(","),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// `word` as the system's usual shell reads it back. The quotes are closed inside a `](`, which
/// would make a link in SARIF and in Markdown.
fn quoted(word: &OsStr) -> String {
    let is_plain = |each: char| {
        each.is_alphanumeric() || "-_./=,+:".contains(each) || std::path::is_separator(each)
    };
    match word.to_str() {
        Some(text) if !text.is_empty() && text.chars().all(is_plain) => text.to_owned(),
        _ if cfg!(windows) => format!("\"{}\"", word.to_string_lossy().replace('"', "\"\"")),
        Some(text) if printable(text) == text && !text.contains('\t') => {
            format!("'{}'", text.replace('\'', r"'\''").replace("](", "]''("))
        }
        _ => format!("$'{}'", word.as_encoded_bytes().escape_ascii()).replace("](", r"]\x28"),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn command(path: &str, inputs: &[i32]) -> String {
        let inputs: Vec<Int> = inputs.iter().map(|&each| each.into()).collect();
        let program = Program::read(crate::Source::new(path, "skip"), &Default::default());
        Replay::default().command(&program.unwrap(), &inputs)
    }

    #[test]
    fn names_are_quoted_for_the_shell() {
        assert_eq!(command("a/b.imp", &[3, -7]), "impcheck run a/b.imp --inputs=3,-7");
        assert_eq!(command("it's $x.imp", &[]), r"impcheck run 'it'\''s $x.imp'");
        assert_eq!(command("-a.imp", &[]), "impcheck run ./-a.imp");
        assert_eq!(command("a\nb", &[]), r"impcheck run $'a\nb'");
    }

    #[test]
    fn long_lists_stay_short() {
        let inputs = [vec![5], vec![1; 1000], vec![0, 0]].concat();
        assert_eq!(command("a", &inputs), "impcheck run a --inputs='5,1*1000,0,0'");
        assert!(command("a", &Vec::from_iter(0..10_000)).contains("--inputs=@FILE"));
    }
}
