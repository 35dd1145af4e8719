//! What the preprocessor makes of a text. The tests that are ignored hold it to gcc and glibc.

mod generated;
mod headers;
mod library;

use std::io::Write;
use std::process::{Command, Stdio};

use super::reader::Reader;
use super::{Preprocessed, Preprocessor};
use crate::options::ReadOptions;
use crate::source::{Source, Span};
use crate::syntax::c::names::Names;
use crate::syntax::c::token::{Kind, Token};

fn preprocess(text: &str, options: &ReadOptions) -> Result<(Preprocessed, Names), String> {
    let mut source = Source::new("<stdin>", text);
    let mut preprocessor = Preprocessor::new(&mut source, options);
    let output = preprocessor.unit(0, options).map_err(|error| error.message)?;
    Ok((output, preprocessor.names))
}

/// With one space between each two.
fn spell(tokens: &[Token], names: &Names) -> String {
    let tokens = tokens.iter().filter(|token| token.kind != Kind::End);
    Vec::from_iter(tokens.map(|&token| names.spell(token))).join(" ")
}

/// The output, or the message of the error.
fn expand(text: &str) -> Result<String, String> {
    preprocess(text, &ReadOptions::default()).map(|(output, names)| spell(&output.tokens, &names))
}

/// `text` as [`spell`] would write it.
fn respace(text: &str) -> String {
    let mut names = Names::new();
    let tokens = Reader::tokens_of(text, Span::default(), &mut names);
    spell(&tokens, &names)
}

/// What a compiler writes to its output and to its errors, given `text` as its input.
fn run_compiler(compiler: &str, flags: &[&str], text: &str) -> (String, String) {
    let mut command = Command::new(compiler);
    command.args(["-xc", "-"]).args(flags).stdin(Stdio::piped());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (out, errors)
}

const EXAMPLES: &[(&str, &str)] = &[
    ("#if -1 < 0xFFFFFFFF && -1 > 0u && (1 ? -1 : 0u) > 0\na\n#endif", "a"),
    ("#if 1 << 63 < 0 && 1 << 64 == 0 && 4 << -1 == 2 && '\\377' < 0\na\n#endif", "a"),
    ("#if 0 && 1 / 0 || (0 ? 1 % 0 : 2)\na\n#endif", "a"),
    ("#define D defined(D)\n#if D && !defined E\na\n#endif", "a"),
    ("#if 0\ndon't /*\n#elifdef A\n#elifndef A\na\n#endif", "a"),
    ("__has_builtin(__builtin_expect) __has_builtin(memcpy) __has_builtin(expect)", "1 1 0"),
    ("__has_attribute(__packed__) __has_attribute(x) __has_c_attribute(nodiscard)", "1 0 202003"),
    ("#if __has_include(<sys/epoll.h>) && !__has_include(<windows.h>)\na\n#endif", "a"),
    ("#ifndef __has_feature\na\n#endif", "a"),
    ("-\\\n-a\\\nb /\\\n* c *\\ \n/ \"d\\\ne\" __LI\\\nNE__", "-- ab \"de\" 6"),
    ("%:define S(x) %:x\nS(<: ??= 'a\\n' \"\\\\\")", r#""<: ??= 'a\\n' \"\\\\\"""#),
    (
        "#line 100 \"a/b.c\"\n__LINE__ __FILE__ __FILE_NAME__\n# 7\n__LINE__",
        "100 \"a/b.c\" \"b.c\" 7",
    ),
    ("#define T(x) x x\nT(__COUNTER__) __COUNTER__", "0 0 1"),
    ("#define F(a, ...) f(a, ## __VA_ARGS__)\nF(1) F(1,) F(1, 2)", "f ( 1 ) f ( 1 , ) f ( 1 , 2 )"),
    ("#define E\n#define F(a, ...) a ## __VA_OPT__(b c)\nF(x, E) F(x, 1)", "x xb c"),
    ("#define F(...) #__VA_OPT__(a __VA_ARGS__)\nF() F(b)", "\"\" \"a b\""),
    (
        "#define Z 1\n#pragma push_macro(\"Z\")\n#undef Z\nZ _Pragma(\"pop_macro(\\\"Z\\\")\") Z",
        "Z 1",
    ),
];

#[test]
fn examples_expand_as_stated() {
    for &(text, output) in EXAMPLES {
        assert_eq!(expand(text).as_deref(), Ok(output), "{text}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn gcc_expands_the_examples_alike() {
    for &(text, output) in EXAMPLES {
        assert_eq!(respace(&run_compiler("gcc", &["-E", "-P"], text).0), output, "{text}");
    }
}

#[test]
fn pragmas_reach_the_parser() {
    let text = "a\n#pragma pack(push, outer, 2)\n#pragma pack(push)\n#pragma pack(1)\nb
        _Pragma(\"pack(3)\") _Pragma(\"pack(pop, outer)\") c\n#pragma weak f = g";
    let (output, names) = preprocess(text, &ReadOptions::default()).unwrap();
    assert_eq!(output.packing, [(1, Some(2)), (1, Some(2)), (1, Some(1)), (2, None)]);
    assert_eq!(output.weak, [(names.find("f").unwrap(), names.find("g"))]);
}

#[test]
fn units_share_the_texts_of_headers_and_no_macros() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    std::fs::write(path("a.h"), "#ifndef A\n#define A\nint N;\n#endif\n").unwrap();
    std::fs::write(path("first.h"), "#ifndef GONE\nfirst\n#endif").unwrap();
    let mut source = Source::new(path("a.c"), "#define N a\n#include \"a.h\"\n#include \"a.h\"");
    let second = source.add_file(path("b.c"), "#include \"./a.h\"".into()).start();
    let options = ReadOptions {
        defines: vec!["GONE".into()],
        undefines: vec!["GONE".into()],
        forced_includes: vec![path("first.h")],
        ..ReadOptions::default()
    };
    let mut preprocessor = Preprocessor::new(&mut source, &options);
    let [a, b] = [0, second].map(|start| preprocessor.unit(start, &options).unwrap().tokens);
    assert_eq!(
        [&a, &b].map(|it| spell(it, &preprocessor.names)),
        ["first int a ;", "first int N ;"]
    );
    assert_eq!(a[1].span, b[1].span);
}
