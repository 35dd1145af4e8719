//! Includes, options, limits, and where findings in macros point.

use super::{analyze, errors, findings, proves, read};
use crate::binary::Folder;

#[test]
fn includes_and_defines_come_from_the_command_line() {
    let folder = Folder::new()
        .file("src/main.c", "#include \"own.h\"\n#include <far.h>\n#include \"own.h\"\nint main(void) { assert(own + FAR == TOTAL && ON); }")
        .file("src/own.h", "#pragma once\nint own = 1;")
        .file("lib/far.h", "#if __has_include(\"near.h\")\n#include \"near.h\"\n#endif")
        .file("lib/near.h", "#define FAR 2");
    let status =
        |total| folder.run(["run", "-I", "lib", "-D", "ON", "-D", total, "src/main.c"]).status;
    assert_eq!([status("TOTAL=3"), status("TOTAL=(2 + 2)")], [0, 1]);
    let missing = folder.run(["check", "src/main.c"]);
    assert_eq!(missing.status, 2);
    assert!((missing.out + &missing.errors).contains("cannot find the header `far.h`"));
}

#[test]
fn an_include_cycle_is_refused() {
    let folder = Folder::new()
        .file("main.c", "#include \"a.h\"")
        .file("a.h", "#include \"b.h\"\n#include \"b.h\"")
        .file("b.h", "#include \"a.h\"\n#include \"a.h\"");
    let ran = folder.run(["check", "main.c"]);
    assert_eq!(ran.status, 2);
    assert!((ran.out + &ran.errors).contains("include cycle"));
}

#[test]
fn expansion_without_bound_is_refused_at_its_use() {
    let mut doubling = "#define M0 1 +\n".to_owned();
    doubling.extend((1..60).map(|i| format!("#define M{i} M{0} M{0}\n", i - 1)));
    assert_eq!(
        errors(&(doubling + "int x = M59 0;")),
        ["61:9: this macro expands to too much text"]
    );
    for definition in ["#define D(x) x x", "#define P(x) x##x\n#define D(x) P(x)"] {
        let text = format!("{definition}\n{}a{}", "D(".repeat(60), ")".repeat(60));
        assert!(errors(&text)[0].ends_with("too much text"), "{definition}");
    }
}

#[test]
fn a_use_of_a_macro_is_one_statement() {
    let text = "#define require(c) if (!(c)) exit(1);
#define SWAP(a, b) do { int t = a; a = b; b = t; } while (0)
#define EACH(i) for (int i = 0; i < 3; i++)
int main(void) {
  int x = 1, y = 2;
  require(x > 0);
  SWAP(x, y);
  EACH(i) y += i;
}";
    let program = read(text);
    let analysis = analyze(&program, "interval");
    let statements: Vec<&str> =
        analysis.points().map(|it| program.source().text(it.span())).collect();
    assert_eq!(
        statements,
        ["int x = 1, y = 2;", "require(x > 0);", "SWAP(x, y);", "EACH(i) y += i;", "y += i;"]
    );
    assert!(analysis.dead().is_empty());
}

#[test]
fn checks_point_into_the_text_of_the_user() {
    let text = "#define RATIO(a, b) ((a) / (b))\n#define SAME(e) e\nunsigned f(unsigned x) { return RATIO(9, x) + SAME(1 % x); }";
    let program = read(text);
    let analysis = analyze(&program, "interval");
    let checks: Vec<&str> =
        analysis.checks().iter().map(|it| program.source().text(it.span)).collect();
    assert_eq!(checks, ["RATIO(9, x)", "1 % x"]);
}

#[test]
fn the_macros_of_a_header_need_its_include() {
    assert!(proves("int INT_MAX = 1; int main(void) { assert(INT_MAX == 1); }", "interval"));
    let text = "#include <limits.h>\n#undef INT_MAX\n#include <stdint.h>\nint INT_MAX = INT8_MAX;
        int main(void) { assert(INT_MAX == 127 && CHAR_BIT == 8); }";
    assert!(proves(text, "interval"));
}

#[test]
fn ndebug_turns_assert_off() {
    assert_eq!(
        findings("#define NDEBUG\n#include <assert.h>\nint main(void) { assert(0); }"),
        [""; 0]
    );
}

#[test]
fn any_line_ending_will_do() {
    let text =
        "#define ONE \\\n1 // one\n#if ONE\nint main(void) {\n//@ assert ONE == 1;\n}\n#endif";
    for ending in ["\n", "\r\n", "\r"] {
        assert!(proves(&text.replace('\n', ending), "interval"), "{ending:?}");
    }
}

#[test]
fn mistakes_in_directives_are_named() {
    for (text, message) in [
        ("#if 1\nint x;", "1:1: this has no `#endif`"),
        ("#if 1\n#else\n#else\n#endif", "3:1: this `#else` has no `#if`"),
        ("#if 1 +\n#endif", "1:7: expected an expression, but the text ends"),
        ("#if 1 / 0\n#endif", "1:5: division by zero in `#if`"),
        ("#error too old", "1:1: #error too old"),
        ("#inclde <a.h>", "1:1: `#inclde` is not a directive"),
        ("#define F(a, b) a\nint x = F(1);", "2:9: `F` takes 2 arguments, not 1"),
        ("#define F(a) a\nint x = F(1;", "2:9: this use of `F` has no `)`"),
        ("#define F(a) a ## +\nF(x)", "2:1: this macro makes `x+`, which is not one token"),
    ] {
        assert_eq!(errors(text), [message]);
    }
}

#[test]
fn tests_on_the_target_go_as_they_do_for_gcc() {
    for test in [
        "__WORDSIZE == 64 && __SIZEOF_SIZE_T__ == 8 && SIZE_MAX == __SIZE_MAX__",
        "BYTE_ORDER == LITTLE_ENDIAN && __BYTE_ORDER != __BIG_ENDIAN",
        "__GLIBC__ >= 2 && defined __x86_64 && WCHAR_MAX > 65535",
    ] {
        let text = format!(
            "#include <stdint.h>\n#include <stdlib.h>
             #if {test}\nint is_taken = 1;\n#else\nint is_taken;\n#endif
             int main(void) {{ assert(is_taken); }}"
        );
        assert!(proves(&text, "interval"), "{test}");
    }
}
