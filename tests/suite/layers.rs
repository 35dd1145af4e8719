//! Each top-level module uses only those before it in the table of `docs/architecture.md`. So no
//! modules import each other in a cycle.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The modules in the table, from the first layer to the last.
fn layers() -> Vec<&'static str> {
    let rows =
        include_str!("../../docs/architecture.md").lines().filter(|it| it.starts_with("| `src/"));
    let cells = rows.flat_map(|row| row.split('|').nth(1).unwrap().split(','));
    let name =
        |cell: &'static str| cell.trim().strip_prefix("`src/").unwrap().split(['/', '.']).next();
    cells.filter_map(name).collect()
}

/// The Rust files at or under `path`, apart from those that hold only tests.
fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|it| it == "tests") => vec![],
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|it| it == "rs") => vec![path.to_owned()],
        Err(_) => vec![],
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The first name of each path that follows `root` in `text`, outside comments and unit tests.
fn names_after(root: &str, text: &str) -> BTreeSet<String> {
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: Vec<_> = text.lines().filter(|it| !it.trim_start().starts_with("//")).collect();
    let mut names = BTreeSet::new();
    for rest in code.join("\n").split(root).skip(1) {
        let (mut depth, mut is_first) = (0, true);
        for token in rest.split_inclusive(|it| !is_in_word(it)) {
            let word = token.trim_end_matches(|it| !is_in_word(it));
            if !word.is_empty() && std::mem::take(&mut is_first) {
                names.insert(word.to_owned());
            }
            depth += i32::from(token.ends_with('{')) - i32::from(token.ends_with('}'));
            is_first |= depth == 1 && token.ends_with(',');
            if depth <= 0 || (!rest.starts_with('{') && !is_first) {
                break;
            }
        }
    }
    names
}

/// The module from which `lib.rs` exports `name`, or else `name` itself.
fn home(name: &str) -> &str {
    let mut exports = include_str!("../../src/lib.rs").split("pub use ").skip(1);
    let module = exports.find_map(|export| {
        let (module, items) = export.split(';').next()?.split_once("::")?;
        items.split(|it| !is_in_word(it)).any(|it| it == name).then_some(module)
    });
    module.unwrap_or(name)
}

#[test]
fn imports_are_found_in_each_form() {
    let text = "use crate::a::{X, Y};\nuse crate::{b::{P, Q}, c};\n// crate::d\nimpl crate::E { fn f(x, y) {} }";
    assert_eq!(Vec::from_iter(names_after("crate::", text)), ["E", "a", "b", "c"]);
    assert_eq!((home("Program"), home("cfg")), ("facade", "cfg"));
}

#[test]
fn a_module_uses_only_the_layers_before_it() {
    let (source, layers) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), layers());
    let layer_of = |module: &str| layers.iter().position(|&it| it == module);
    let (mut modules, mut faults) = (BTreeSet::new(), vec![]);
    for file in files(&source) {
        let path = file.strip_prefix(&source).unwrap().with_extension("");
        let module = path.iter().next().unwrap().to_str().unwrap();
        if matches!(module, "lib" | "main") {
            continue;
        }
        modules.insert(module.to_owned());
        let text = fs::read_to_string(&file).unwrap();
        let depth = path.iter().filter(|&it| it != "mod").count();
        let names = ["crate::", &"super::".repeat(depth)].map(|root| names_after(root, &text));
        for name in names.iter().flatten().filter(|it| layer_of(home(it)) > layer_of(module)) {
            faults.push(format!("{} uses `{name}`", file.display()));
        }
    }
    assert_eq!(
        modules,
        layers.iter().map(|it| it.to_string()).collect(),
        "the table must list each module"
    );
    assert!(faults.is_empty(), "these use a later layer: {faults:#?}");
}
