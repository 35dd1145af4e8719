//! The definitions that a program gets from the C library.

use std::collections::BTreeSet;

use super::super::library::{FILES, public_names};
use super::{run_compiler, spell};
use crate::options::ReadOptions;
use crate::source::Source;
use crate::syntax::c::preprocess::Preprocessor;

fn all_names() -> impl Iterator<Item = &'static str> {
    FILES.iter().flat_map(|file| public_names(file.text))
}

/// The library for a program that uses these names.
fn library(used: &[&str]) -> String {
    let (mut source, options) = (Source::new("a.c", ""), ReadOptions::default());
    let mut preprocessor = Preprocessor::new(&mut source, &options);
    let used = Vec::from_iter(used.iter().map(|name| preprocessor.names.intern(name)));
    spell(&preprocessor.library(&used).unwrap().standard, &preprocessor.names)
}

#[test]
fn each_name_has_one_definition() {
    assert_eq!(BTreeSet::from_iter(all_names()).len(), all_names().count());
}

#[test]
fn a_program_gets_only_what_it_needs() {
    assert_eq!(library(&["unknown"]), "");
    let text = library(&["strdup"]);
    assert!(text.contains("malloc ( size_t size ) {") && !text.contains("free"), "{text}");
    assert!(!text.contains("errno") && library(&["strdup", "errno"]).contains("errno = ( 12 )"));
}

#[test]
#[ignore = "needs gcc"]
fn the_definitions_agree_with_their_headers() {
    let all = Vec::from_iter(all_names());
    let plain = Vec::from_iter(
        all_names().filter(|name| !name.contains("errno") && !name.contains("seek")),
    );
    for used in [[&all[..], &["setlocale"]].concat(), plain] {
        let flags = ["-fsyntax-only", "-fno-builtin", "-Wall", "-Wno-unused-value"];
        assert_eq!(run_compiler("gcc", &flags, &library(&used).replace("; ", ";\n")).1, "");
    }
}
