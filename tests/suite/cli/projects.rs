//! A C project: its build's flags, its headers, and its baseline.

use serde_json::json;

use super::each;
use crate::binary::{Folder, Ran};

/// Fails unless `N` is 1.
const NEEDS_ONE: &str = "int main(void) { assert(N == 1); }\n";

const HALF: &str = "static int share(int parts) { return 100 / parts; }\n";

fn run(folder: &Folder, command: &str) -> Ran {
    folder.run(command.split(' '))
}

/// Each finding as `path:line rule`.
fn findings(folder: &Folder, command: &str) -> Vec<String> {
    let ran = run(folder, &format!("{command} --format=concise"));
    let short = |line: &str| {
        let parts: Vec<_> = line.split([':', '[', ']']).collect();
        format!("{}:{} {}", parts[0].replace('\\', "/"), parts[1], parts[4])
    };
    ran.out.lines().map(short).collect()
}

fn analyzed(folder: &Folder, command: &str) -> Vec<String> {
    let document = run(folder, &format!("{command} --format=json")).json();
    each(&document["files"], "path").iter().map(|path| path.replace('\\', "/")).collect()
}

#[test]
fn the_last_flag_on_a_macro_counts() {
    let folder = Folder::new()
        .file("a.c", format!("#ifndef N\n#define N 1\n#endif\n{NEEDS_ONE}"))
        .file("analyzer.toml", "defines = ['N=3']");
    for (flags, status) in [("-DM", 1), ("-UN", 0), ("-DN=2 -UN", 0), ("-UN -DN=2", 1), ("-U1", 2)]
    {
        assert_eq!(run(&folder, &format!("check a.c {flags}")).status, status, "{flags}");
    }
}

#[test]
fn a_database_gives_the_files_and_the_flags_of_each() {
    let entries = json!([
        { "directory": ".", "file": "../src/a.c", "command": "cc -I '../my inc' -c ../src/a.c" },
        { "directory": "..", "file": "src/b.c", "arguments": ["cc", "-DN=2", "-U", "N", "@flags"] },
        { "directory": "..", "file": "src/c.cpp", "command": "c++ src/c.cpp" },
    ]);
    let folder = Folder::new()
        .file("build/compile_commands.json", entries.to_string())
        .file("flags", "-D N=1")
        .file("my inc/n.h", "#define N 1")
        .file("src/a.c", format!("#include <n.h>\n{NEEDS_ONE}"))
        .file("src/b.c", NEEDS_ONE)
        .file("src/unbuilt.c", "not C");
    for command in [
        "check --compile-commands build/compile_commands.json",
        "check src --compile-commands build",
    ] {
        assert_eq!(analyzed(&folder, command), ["src/a.c", "src/b.c"]);
        assert_eq!(run(&folder, command).status, 0);
    }
    assert_eq!(
        findings(&folder, "check src/b.c --compile-commands build -DN=2"),
        ["src/b.c:1 assertion"]
    );
    // Only a missing header makes it look for the database.
    assert_eq!([run(&folder, "check src/a.c").status, run(&folder, "run src/a.c").status], [0, 0]);
    assert_ne!(run(&folder, "check src/b.c").status, 0);

    let ran = run(&folder.file("bad.json", "[{}]"), "check --compile-commands bad.json");
    assert!(ran.status == 2 && ran.errors.contains("missing field `file`"), "{ran:?}");
}

#[test]
fn a_search_finds_the_folder_of_a_header_and_says_so() {
    let folder = Folder::new()
        .file("include/lib/n.h", "#define N 2")
        .file("far/away/lib/n.h", "#define N 1")
        .file("src/a.c", format!("#include <lib/n.h>\n{NEEDS_ONE}"));
    assert_eq!(run(&folder, "check src/a.c").status, 2);
    let ran = run(&folder, "check");
    assert!(ran.status == 1 && ran.errors.contains("-I include"), "{ran:?}");
    assert!(ran.out.contains("a.c -I include"), "{ran:?}");
}

#[test]
fn a_header_is_checked_once_through_its_includers_or_else_alone() {
    let user = "#include \"half.h\"\nint main(void) { return share(0); }";
    let folder = Folder::new()
        .file("a.c", user)
        .file("b.c", user)
        .file("half.h", HALF)
        .file("alone.h", "int none(void) { return 1 / 0; }")
        .file("list.h", "X(one), X(two),");
    for jobs in ["-j1", "-j4"] {
        let command = format!("check . {jobs}");
        assert_eq!(analyzed(&folder, &command), ["a.c", "b.c", "alone.h"]);
        assert_eq!(
            findings(&folder, &command),
            ["half.h:1 division-by-zero", "alone.h:1 division-by-zero"]
        );
    }
    let ran = run(&folder, "check --force-exclude list.h");
    assert!(ran.status == 0 && ran.errors.contains("list.h is passed over"), "{ran:?}");
    assert_eq!(run(&folder, "check list.h").status, 2);
}

#[test]
fn a_hook_checks_the_files_that_include_its_header() {
    let folder = Folder::new()
        .file("include/n.h", "#define N 2")
        .file("include/all.h", "#include \"n.h\"")
        .file("src/a.c", format!("#include \"all.h\"\n{NEEDS_ONE}"))
        .file("src/not.c", "#if 0\n#include \"n.h\"\n#endif\nint f(void) { return 1 / 0; }")
        .file("src/other.c", "int g(void) { return 1 / 0; }");
    assert_eq!(analyzed(&folder, "check --force-exclude include/n.h"), ["src/a.c"]);
    assert_eq!(
        findings(&folder, "check --force-exclude include/n.h src/a.c"),
        ["src/a.c:2 assertion"]
    );
}

#[test]
fn a_baseline_survives_moved_lines_and_hides_nothing_new() {
    let folder = Folder::new().file("src/a.c", "int f(int n) {\n  return 9 / n;\n}\n");
    assert_eq!(run(&folder, "check --write-baseline known.json").status, 0);
    let moved = "int g(int n) {\n  return 9 / n;\n}\nint f(int n) {\n  if (n < 0) return 9 / (n + 1);\n  if (n == 0) n = 9 / n;\n    return 9/n;\n}\n";
    let folder = folder.file("src/a.c", moved.replace("n == 0", "n < 2 && rand()"));
    let new = ["src/a.c:2", "src/a.c:5", "src/a.c:6"].map(|it| format!("{it} division-by-zero"));
    assert_eq!(findings(&folder, "check --baseline known.json"), new);

    let folder = folder.file("analyzer.toml", "baseline = 'known.json'");
    assert_eq!(run(&folder, "check --write-baseline known.json").status, 0);
    let ran = run(&folder, "check");
    assert!(ran.status == 0 && ran.out.contains("The baseline holds 4 findings"), "{ran:?}");
    for command in
        ["check --write-baseline src/a.c", "check --baseline src/a.c", "check --baseline none"]
    {
        assert_eq!(run(&folder, command).status, 2, "{command}");
    }
    assert!(folder.read("src/a.c").starts_with("int g"));
}

#[test]
fn detect_writes_a_configuration_under_which_the_folder_is_read() {
    let makefile =
        "CFLAGS += -Wall -DN=1 -I $(TOP) \\\n -I inc\nifdef FAST\nCFLAGS += -DN=2\nendif\n";
    let folder = Folder::new()
        .file("p/Makefile", makefile)
        .file("p/inc/a.h", "#include \"b.h\"")
        .file("p/third party/b.h", "")
        .file("p/src/a.c", format!("#include \"a.h\"\n{NEEDS_ONE}"))
        .file("p/port/[x].c", "#include <board.h>");
    let ran = run(&folder, "init --detect p");
    assert!(ran.out.contains("excluded port/[x].c: cannot find the header `board.h`"), "{ran:?}");
    assert!(folder.read("p/analyzer.toml").contains(r#"include-paths = ["inc", "third party"]"#));
    for command in ["check p", "check p/src/a.c"] {
        let ran = run(&folder, command);
        assert_eq!((ran.status, &*ran.errors), (0, ""), "{ran:?}");
    }
}

#[test]
fn linked_files_are_one_program() {
    let folder = Folder::new()
        .file("a.c", "int share(int);\nint main(void) { return share(0); }")
        .file("b.c", "int share(int n) {\n  if (n > 0) return 1;\n  return 100 / n;\n}");
    let document = run(&folder, "check --link a.c b.c --format=json").json();
    let [file] = &document["files"].as_array().unwrap()[..] else { panic!("{document}") };
    assert_eq!([&file["checks"][0]["path"], &file["dead"][0]["path"]], ["b.c", "b.c"]);
    assert_eq!(file["checks"][0]["replay"], "impcheck run a.c b.c --link");
    let ended = run(&folder, "run a.c b.c --link --format=json").json();
    assert_eq!((&ended["path"], &ended["line"]), (&json!("b.c"), &json!(3)));
    assert!(run(&folder, "run a.c b.c").errors.contains("--link makes one"));

    run(&folder, "analyze --link . --out-dir out");
    assert!(folder.read("out/b.c").contains("/*: n == 0 */") && folder.path("out/a.c").exists());
    assert_eq!(analyzed(&folder.file("analyzer.toml", "link = true"), "check"), ["a.c"]);
}

#[test]
fn flags_and_keys_say_what_c_means_and_a_replay_keeps_the_flags() {
    let text = "volatile int v;\nint start(void) { v = 1; assert(v == 1 && sizeof(long) == N); return 0; }\n\
        int other(void) { return 1 / 0; }";
    let folder = Folder::new().file("a.c", text).file("n.h", "#define N 4");
    let flags = ["-include n.h", "--target=i686", "--volatile=plain", "--entry=start"];
    assert_eq!(run(&folder, &format!("check a.c {}", flags.join(" "))).status, 0);
    for left_out in flags {
        let others = Vec::from_iter(flags.into_iter().filter(|&flag| flag != left_out));
        let ran = run(&folder, &format!("check a.c {}", others.join(" ")));
        assert_ne!(ran.status, 0, "{left_out}");
        assert!(ran.status == 2 || others.iter().all(|flag| ran.out.contains(flag)), "{ran:?}");
    }
    let keys = "forced-includes = ['n.h']\ntarget = 'arm'\nvolatile = 'plain'\nentry = 'start'";
    assert_eq!(run(&folder.file("analyzer.toml", keys), "check a.c").status, 0);
}

#[test]
fn a_skipped_function_is_listed_and_noted() {
    let text =
        "#include <setjmp.h>\njmp_buf at;\nint guard(int n) { return setjmp(at) ? 0 : 1 / n; }";
    let ran = run(&Folder::new().file("a.c", text), "check a.c --format=json");
    let file = &ran.json()["files"][0];
    assert_eq!((ran.status, &file["skipped"][0]["line"]), (0, &json!(3)));
    assert_eq!(each(&file["skipped"], "function"), ["guard"]);
    assert_eq!(each(&file["diagnostics"], "rule"), ["skipped-function"]);
}
