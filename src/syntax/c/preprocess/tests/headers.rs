//! The built-in headers and the predefined macros.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use clap::ValueEnum;

use super::super::headers::ALL;
use super::super::predefined;
use super::super::standard::{declared_name, items};
use super::{expand, preprocess, respace, run_compiler, spell};
use crate::options::ReadOptions;
use crate::target::Architecture;

fn public_headers() -> impl Iterator<Item = &'static str> {
    ALL.iter().map(|header| header.name).filter(|name| !name.starts_with("bits/"))
}

/// Those that gcc 12 or glibc has too.
fn shared_headers() -> impl Iterator<Item = &'static str> {
    public_headers().filter(|&name| name != "stdckdint.h")
}

/// The name and the rest of each `#define` in `text`.
fn definitions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = text.lines().filter_map(|line| line.strip_prefix("#define "));
    lines.map(|line| line.split_at(line.find([' ', '(']).unwrap_or(line.len())))
}

fn all_definitions() -> impl Iterator<Item = (&'static str, &'static str)> {
    ALL.iter().flat_map(|header| definitions(header.text))
}

fn all_declarations() -> impl Iterator<Item = &'static str> {
    ALL.iter().flat_map(|header| items(header.text)).filter(|item| !item.starts_with('#'))
}

fn include_all(headers: impl Iterator<Item = &'static str>) -> String {
    headers.map(|name| format!("#include <{name}>\n")).collect()
}

/// The declarations that the parser gets for `text`.
fn standard(text: &str) -> String {
    let (output, names) = preprocess(text, &ReadOptions::default()).unwrap();
    spell(&output.standard, &names)
}

#[test]
fn each_header_is_read_on_each_target_and_each_macro_is_well_formed() {
    let mut text = format!("#define _GNU_SOURCE\n{}", include_all(public_headers()));
    text.extend(all_definitions().map(|(name, _)| format!("{name};")));
    for &target in Architecture::value_variants() {
        let predefined = definitions(predefined::text(target)).map(|(name, _)| format!("{name};"));
        let text = text.clone() + &String::from_iter(predefined);
        assert_eq!(preprocess(&text, &ReadOptions { target, ..Default::default() }).err(), None);
    }
}

#[test]
fn the_parser_gets_only_the_declarations_that_are_needed() {
    assert_eq!(standard("#include <stdlib.h>\nint x;"), "");
    assert_eq!(
        standard("#include <string.h>\n#define char long\nint f() { return strlen(0); }"),
        respace("typedef long unsigned int size_t; size_t strlen(const char *);")
    );
    assert_eq!(standard("int f() { return rand(); }"), "int rand ( void ) ;");
    assert_eq!(standard("int f() { return rand(1, 2); }"), "");
    assert_eq!(standard("int f() { return rand(); } int rand() {}"), "");
    assert_eq!(standard("uint8_t x;"), "typedef unsigned char uint8_t ;");
}

#[test]
#[ignore = "needs gcc"]
fn headers_define_the_public_macros_that_glibc_does() {
    let ours = BTreeSet::from_iter(all_definitions().map(|(name, _)| name));
    for request in ["", "_POSIX_C_SOURCE 200809L", "_XOPEN_SOURCE 700", "_GNU_SOURCE"] {
        for header in shared_headers() {
            let mut text =
                if request.is_empty() { String::new() } else { format!("#define {request}\n") };
            text += &format!("#include <{header}>\n");
            let theirs = run_compiler("gcc", &["-E", "-dM"], &text).0;
            let theirs = BTreeSet::from_iter(definitions(&theirs).map(|(name, _)| name));
            // Only part of what _GNU_SOURCE adds is built in.
            let asked = if request == "_GNU_SOURCE" { &ours } else { &(&ours | &theirs) };
            let asked = Vec::from_iter(asked.iter().filter(|name| !name.starts_with('_')));
            text.extend(asked.iter().map(|name| format!("#ifdef {name}\n\"{name}\"\n#endif\n")));
            let found = expand(&text).unwrap().replace('"', "");
            let found = BTreeSet::from_iter(found.split(' '));
            let differs = |name: &&&&str| found.contains(**name) != theirs.contains(**name);
            let wrong = Vec::from_iter(asked.iter().filter(differs));
            assert!(wrong.is_empty(), "<{header}> with `{request}`: {wrong:?}");
        }
    }
}

/// `text` with a prefix on each name that the headers declare, so that it can stand beside glibc's.
fn renamed(text: &str, declared: &BTreeSet<&str>) -> String {
    let words =
        text.split(' ').map(|word| [if declared.contains(word) { "our_" } else { "" }, word, " "]);
    words.flatten().collect()
}

fn assert_compiles(text: &str) {
    let errors = run_compiler("gcc", &["-fsyntax-only", "-w"], text).1;
    assert!(errors.is_empty(), "{errors}");
}

/// C that compiles with glibc's headers for the target if our constants are theirs.
fn claims_on_constants(target: Architecture) -> String {
    let includes = include_all(shared_headers().filter(|&name| name != "tgmath.h"));
    let constants = all_definitions().filter(|it| it.1.starts_with(' ') && !it.0.starts_with("__"));
    let names = BTreeSet::from_iter(constants.map(|it| it.0));
    let uses = String::from_iter(names.iter().map(|name| format!("@ {name} ")));
    let options = ReadOptions { target, ..Default::default() };
    let (output, spellings) = preprocess(&(includes.clone() + &uses), &options).unwrap();
    let expansions = spell(&output.tokens, &spellings);
    let mut text = includes;
    for (name, ours) in names.iter().zip(expansions.split('@').skip(1)) {
        let starts_number = |word: &str| word.starts_with(|first: char| first.is_ascii_digit());
        let is_number = ours.split_whitespace().all(|it| starts_number(it) || "()+-*".contains(it));
        // The real-time signals are no constants in glibc, and `I` is complex.
        let is_plain = !name.starts_with("SIGRT") && !ours.contains("1.0i");
        // clang has other ideas of these than gcc.
        let is_plain = is_plain && !matches!(*name, "FLT_ROUNDS" | "WCHAR_MIN" | "WCHAR_MAX");
        // We compute each float in its own format, also for the x87.
        let is_plain = is_plain && *name != "FLT_EVAL_METHOD";
        let is_same = if is_number && ours.split(' ').any(starts_number) && is_plain {
            format!("_Generic(+{name}, typeof({ours}): {name} == ({ours}))")
        } else if name.starts_with("PRI") && ours.contains('"') || name.starts_with("SCN") {
            format!("!__builtin_strcmp({name}, {ours})")
        } else {
            continue;
        };
        let folded = format!("__builtin_constant_p(0) ? {is_same} : 0");
        writeln!(text, "_Static_assert({folded}, \"{name}\");").unwrap();
    }
    assert!(text.lines().count() > 2000);
    text
}

#[test]
#[ignore = "needs gcc"]
fn constants_have_the_values_and_types_of_glibc() {
    assert_compiles(&claims_on_constants(Architecture::X86_64));
}

#[test]
#[ignore = "needs clang, and glibc's headers for three more targets"]
fn constants_follow_the_target() {
    for (target, triple) in [
        (Architecture::I686, "i686-linux-gnu"),
        (Architecture::Aarch64, "aarch64-linux-gnu"),
        (Architecture::Arm, "arm-linux-gnueabihf"),
    ] {
        let (choice, folder) = (format!("--target={triple}"), format!("/usr/{triple}/include"));
        let flags = [
            "-fsyntax-only",
            "-w",
            "-fno-caret-diagnostics",
            "-nostdlibinc",
            "-isystem",
            &folder,
            &choice,
        ];
        let errors = run_compiler("clang", &flags, &claims_on_constants(target)).1;
        assert!(errors.is_empty(), "{triple}: {errors}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn declarations_have_the_types_and_layouts_of_glibc() {
    let headers = || shared_headers().filter(|name| !matches!(*name, "tgmath.h" | "libgen.h"));
    let includes = include_all(headers());
    let declared = BTreeSet::from_iter(all_declarations().map(declared_name));
    let ours = standard(&(includes.clone() + &Vec::from_iter(declared.iter().copied()).join(";")));
    let (mut text, mut depth, mut declaration) = (includes, 0, String::new());
    for word in ours.split(' ') {
        declaration.extend([word, " "]);
        depth += i32::from(word == "{") - i32::from(word == "}");
        if word == ";" && depth == 0 {
            text += &claim(std::mem::take(&mut declaration).trim(), &declared);
        }
    }
    assert!(text.lines().count() > 1500);
    assert_compiles(&text);
}

/// C that compiles after glibc's headers if a declaration of ours means what glibc's does.
fn claim(declaration: &str, declared: &BTreeSet<&str>) -> String {
    let name = declared_name(declaration);
    let Some((_, body)) = declaration.split_once('{') else {
        // These name structs that are private to either library.
        let is_private = declaration.contains("struct __")
            || declaration.contains("idtype_t")
            || matches!(name, "errno" | "memory_order");
        return match is_private {
            true if declaration.starts_with("typedef") => {
                let same_size = format!("sizeof(our_{name}) == sizeof({name})");
                let test = if name == "DIR" { "1" } else { &same_size };
                format!("{}_Static_assert({test}, \"\");\n", renamed(declaration, declared))
            }
            true => String::new(),
            false => format!("#undef {name}\n{declaration}\n"),
        };
    };
    if declaration.starts_with("enum") {
        let values = body.trim_end_matches([' ', '}', ';']).replace('=', "==").replace(',', "&&");
        return format!("_Static_assert({values}, \"\");\n");
    }
    let keyword = declaration.split(' ').next().filter(|&it| it != "typedef").unwrap_or("");
    // The struct is defined under another name, and its members keep theirs.
    let own =
        BTreeSet::from_iter(declared.iter().copied().filter(|&it| it == name || it == "__signals"));
    let members = body.split(' ').zip(body.split(' ').skip(1));
    let members = members.filter(|&(word, next)| {
        matches!(next, ";" | "," | "[" | ")")
            && !matches!(word, "int" | "void" | "sigval")
            && word.starts_with(|it: char| it.is_ascii_lowercase())
    });
    let members = Vec::from_iter(members.map(|it| it.0).filter(|&it| it != name));
    let (theirs, ours) = (format!("{keyword} {name}"), format!("{keyword} our_{name}"));
    let mut text = String::from_iter(
        members.iter().map(|it| format!("#pragma push_macro(\"{it}\")\n#undef {it}\n")),
    );
    text += &renamed(declaration, &own);
    text.push('\n');
    if name.starts_with("__") {
        return text;
    }
    let measures = |ty: &str, member: &str| {
        format!("__builtin_offsetof({ty}, {member}) << 16 | sizeof(({ty} *)0)->{member}")
    };
    for member in members {
        writeln!(text, "enum {{ our_{name}_{member} = {} }};", measures(&ours, member)).unwrap();
        writeln!(text, "#pragma pop_macro(\"{member}\")").unwrap();
        let is_same = format!("our_{name}_{member} == ({})", measures(&theirs, member));
        writeln!(text, "_Static_assert({is_same}, \"\");").unwrap();
    }
    let is_same =
        format!("sizeof({ours}) == sizeof({theirs}) && _Alignof({ours}) == _Alignof({theirs})");
    text + &format!("_Static_assert({is_same}, \"\");\n")
}

#[test]
#[ignore = "needs gcc"]
fn each_header_declares_all_that_its_declarations_use() {
    let declared = BTreeSet::from_iter(all_declarations().map(declared_name));
    let functions = all_declarations().filter(|it| it.ends_with(");")).map(declared_name);
    let mentions =
        String::from_iter(functions.chain(["stat", "dirent"]).map(|it| format!("{it};")));
    for request in ["_DEFAULT_SOURCE", "_POSIX_C_SOURCE", "_XOPEN_SOURCE", "_GNU_SOURCE"] {
        let mut text = String::new();
        for (at, header) in public_headers().enumerate() {
            let ours = standard(&format!("#define {request} 700\n#include <{header}>\n{mentions}"));
            let ours = renamed(&ours, &declared).replace("our_", &format!("our{at}_"));
            writeln!(text, "#line 1 \"{header}\"\nvoid f{at}(void) {{ {ours} }}").unwrap();
        }
        let flags = ["-fsyntax-only", "-fno-diagnostics-show-caret"];
        assert_eq!(run_compiler("gcc", &flags, &text).1, "", "{request}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn predefined_macros_are_those_of_gcc() {
    let theirs = run_compiler("gcc", &["-E", "-dM"], "").0;
    let theirs = BTreeMap::from_iter(definitions(&theirs));
    let mut text = String::new();
    // Some of gcc's built-in functions are macros here.
    let functions = include_str!("../headers/bits/builtins.h");
    let predefined = predefined::text(Architecture::X86_64).strip_suffix(functions).unwrap();
    for (name, ours) in definitions(predefined) {
        if ours.starts_with(" 0x") {
            let is_same = format!("_Generic({name}, typeof({ours}): {name} == {ours})");
            writeln!(text, "_Static_assert({is_same}, \"\");").unwrap();
        } else if !matches!(name, "__IMPCHECK__" | "__DATE__" | "__TIME__" | "__TIMESTAMP__") {
            assert_eq!(theirs.get(name).map(|it| it.trim()), Some(ours.trim()), "{name}");
        }
    }
    assert_compiles(&text);
}
