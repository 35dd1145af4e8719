//! Runs each command that the README and the manual show, and compares what it prints.
//!
//! A `console` block holds commands, each after `$ ` and followed by its output. A line `...` stands
//! for any lines, and `...` within a line for any text. A block marked `console ignore` needs an
//! outside tool and is not run. A page's commands share a scratch folder that starts with a copy
//! of the corpus, and are run by `sh`.

#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::binary::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const ELISION: &str = "...";

struct Example<'a> {
    line: usize,
    command: String,
    output: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let (mut examples, mut is_inside) = (Vec::<Example<'_>>::new(), false);
    for (index, line) in page.lines().enumerate() {
        if line.starts_with("```") {
            is_inside = line == "```console";
        } else if let Some(command) = line.strip_prefix("$ ").filter(|_| is_inside) {
            examples.push(Example { line: index + 1, command: command.into(), output: vec![] });
        } else if is_inside {
            match examples.last_mut().expect("a console block starts with a command") {
                example if example.command.ends_with('\\') => example.command.extend(["\n", line]),
                example => example.output.push(line.trim_end()),
            }
        }
    }
    examples
}

fn lines_match(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        ([], _) => actual.is_empty(),
        ([line, rest @ ..], _) if line.trim() == ELISION => {
            (0..=actual.len()).any(|skipped| lines_match(rest, &actual[skipped..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => {
            line_matches(line, first) && lines_match(rest, others)
        }
        (_, []) => false,
    }
}

fn line_matches(expected: &str, actual: &str) -> bool {
    let Some((start, rest)) = expected.split_once(ELISION) else { return expected == actual };
    actual.strip_prefix(start).is_some_and(|actual| {
        (0..=actual.len()).filter_map(|at| actual.get(at..)).any(|end| line_matches(rest, end))
    })
}

/// What is wrong with the example, if anything.
fn try_example(folder: &Folder, example: &Example<'_>) -> Option<String> {
    let binary_folder = Path::new(env!("CARGO_BIN_EXE_impcheck")).parent().unwrap().display();
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1\n{}", example.command)])
        .env("PATH", format!("{binary_folder}:{}", std::env::var("PATH").unwrap()))
        .env("NO_COLOR", "1")
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    let actual: Vec<_> = printed.trim_end().lines().map(str::trim_end).collect();
    let shown = example.output.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
    let is_found = output.status.code() != Some(127);
    let is_right = is_found && lines_match(&example.output[..shown], &actual);
    (!is_right).then(|| format!("{}: $ {}\n{printed}", example.line, example.command))
}

fn with_copy(folder: Folder, path: &Path) -> Folder {
    let original = Path::new(ROOT).join(path);
    match fs::read_dir(&original) {
        Ok(entries) => entries.fold(folder, |folder, entry| {
            with_copy(folder, &path.join(entry.unwrap().file_name()))
        }),
        Err(_) => folder.file(path, fs::read(original).unwrap()),
    }
}

#[test]
fn the_commands_in_the_docs_print_what_the_docs_show() {
    let entries = [ROOT.into(), Path::new(ROOT).join("docs")].map(|it| fs::read_dir(it).unwrap());
    let paths = entries.into_iter().flatten().map(|entry| entry.unwrap().path());
    let (mut tried, mut faults) = (0, vec![]);
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let page = fs::read_to_string(&path).unwrap();
        let folder =
            ["corpus", "analyzer.toml"].map(Path::new).into_iter().fold(Folder::new(), with_copy);
        for example in examples(&page) {
            tried += 1;
            faults.extend(
                try_example(&folder, &example).map(|it| format!("{}:{it}", path.display())),
            );
        }
    }
    assert!(tried > 0 && faults.is_empty(), "these print something else:\n\n{}", faults.join("\n"));
}

#[test]
fn only_elisions_excuse_a_difference() {
    let actual = ["one", "two 12 ms", "three"];
    assert!(lines_match(&["...", "two ... ms", "..."], &actual));
    assert!(lines_match(&["one", "...", "two 12 ms", "three"], &actual));
    assert!(!lines_match(&["one", "two 12 ms"], &actual));
    assert!(!lines_match(&["...", "two ... s", "..."], &actual));
    assert!(!lines_match(&["...", "three", "four"], &actual));
}
