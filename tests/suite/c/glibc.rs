//! The C library: what it computes, what it checks, and what the analysis learns from it.

use std::path::Path;
use std::process::Command;

use impcheck::{CheckKind, Ending, Outcome, Program, ReadOptions, RunOptions, Source, Verdict};

use super::{analyze, assertions, findings, read, run};

const PROGRAMS: [&str; 4] = ["strings.c", "numbers.c", "sorting.c", "macros.c"];

fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/c/glibc"))
}

fn run_program(name: &str, defines: &[String]) -> Outcome {
    let (path, mut options) = (folder().join(name), ReadOptions::default());
    (options.defines, options.keeps_output) = (defines.to_vec(), true);
    let source = Source::new(&path, std::fs::read_to_string(&path).unwrap());
    let program = Program::read(source, &options).unwrap_or_else(|error| panic!("{error}"));
    let outcome = program.run(&RunOptions::default());
    assert_eq!(outcome.ending, Ending::Finished, "{name}");
    outcome
}

#[test]
fn programs_that_use_the_library_rightly_finish() {
    for name in PROGRAMS {
        let outcome = run_program(name, &["SEED=1".into(), "ROUND_COUNT=4".into()]);
        assert!(outcome.output.len() > 4 && outcome.defaulted_choices == 0, "{name}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn programs_print_what_they_print_with_glibc() {
    let (scratch, defines) = (tempfile::tempdir().unwrap(), ["SEED=2", "ROUND_COUNT=400"]);
    let binary = scratch.path().join("program");
    for name in PROGRAMS {
        let mut gcc = Command::new("gcc");
        gcc.args(defines.map(|it| format!("-D{it}"))).arg(folder().join(name));
        assert!(gcc.args(["-w", "-lm", "-o"]).arg(&binary).status().unwrap().success());
        let theirs = Command::new(&binary).output().unwrap();
        let ours = run_program(name, &defines.map(String::from));
        let lines =
            Vec::from_iter(String::from_utf8_lossy(&theirs.stdout).lines().map(String::from));
        if let Some(at) = (0..lines.len()).find(|&at| ours.output.get(at) != lines.get(at)) {
            let context = lines[at.saturating_sub(25)..=at].join("\n");
            panic!(
                "{name}: glibc prints\n{context}\nand we end that with {:?}",
                ours.output.get(at)
            );
        }
        assert_eq!(ours.output.len(), lines.len(), "{name}");
        assert_eq!(ours.exit_code, theirs.status.code().map(Into::into), "{name}");
    }
}

fn in_main(body: &str) -> String {
    let headers = "assert ctype errno math stdio stdlib string time unistd wchar".split(' ');
    let includes = String::from_iter(headers.map(|name| format!("#include <{name}.h>\n")));
    let order = "static int order(const void *a, const void *b) { return *(int *)a > *(int *)b; }";
    format!("{includes}{order}\nint main(void) {{ {body} }}")
}

#[test]
fn each_definition_is_lowered_on_each_target() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/syntax/c/preprocess/library");
    let headers = "arpa/inet ctype errno fcntl inttypes malloc math stdio stdlib string sys/stat sys/time time unistd wchar";
    let mut text = String::from("#define _GNU_SOURCE\n");
    text.extend(headers.split(' ').map(|name| format!("#include <{name}.h>\n")));
    text += "char *gets(); size_t strlcpy(), strlcat();\nvoid *all[] = {";
    for file in std::fs::read_dir(folder).unwrap() {
        let source = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let is_public = |line: &&str| {
            line.starts_with(char::is_lowercase)
                && !line.starts_with("static")
                && !line.ends_with(';')
        };
        let heads = source.lines().filter(is_public).filter_map(|line| line.split_once('('));
        text.extend(
            heads.filter_map(|(head, _)| Some(format!("{},", head.rsplit([' ', '*']).next()?))),
        );
    }
    text += "};\nint main(void) { return all[rand() % 200] == 0; }";
    assert!(text.matches(',').count() > 200);
    for &target in clap::ValueEnum::value_variants() {
        let mut options = ReadOptions::default();
        options.target = target;
        let read = Program::read(Source::new("a.c", &text), &options);
        let program = read.unwrap_or_else(|error| panic!("{target:?}: {error}"));
        assert_eq!(program.run(&RunOptions::default()).exit_code, Some(0.into()), "{target:?}");
    }
}

#[test]
fn a_misuse_fails_a_check_at_the_call() {
    use CheckKind::{Bounds, DivisionByZero, Free, Lifetime, Null, Pointer};
    for (kind, set_up, call) in [
        (Bounds, "char a[4], b[5] = {0};", "memcpy(a, b, 5)"),
        (Bounds, "char a[4];", "memset(a + 1, 0, 4)"),
        (Bounds, "char a[4];", "strcpy(a, \"four\")"),
        (Bounds, "char a[4];", "strncpy(a, \"\", 5)"),
        (Bounds, "char a[4] = \"ab\";", "strncat(a, \"cde\", 2)"),
        (Bounds, "struct { char a[2], b[8]; } s;", "strcpy(s.a, \"ab\")"),
        (Bounds, "char a[2] = \"ab\";", "strlen(a)"),
        (Bounds, "char a[2] = \"12\";", "atoi(a)"),
        (Bounds, "char a[2] = \"ab\";", "memchr(a, 'c', 3)"),
        (Bounds, "wchar_t a[2];", "wcscpy(a, L\"ab\")"),
        (Bounds, "char a[4];", "fgets(a, 5, stdin)"),
        (Bounds, "int a[4];", "fread(a, sizeof a, 4, stdin)"),
        (Bounds, "char a[4];", "read(0, a, 5)"),
        (Bounds, "int a[4] = {0};", "qsort(a, 5, sizeof *a, order)"),
        (Null, "char *p = 0;", "strcmp(\"\", p)"),
        (Null, "FILE *f = 0;", "fclose(f)"),
        (Null, "", "strtok(0, \",\")"),
        (Pointer, "char a[4] = {0};", "memcpy(a, a + 1, 2)"),
        (Pointer, "char *p = \"a,b\";", "strtok(p, \",\")"),
        (Lifetime, "char *p = strdup(\"a\"); free(p);", "puts(p)"),
        (Lifetime, "char *p = calloc(1, 1), *q = realloc(p, 2);", "strlen(p)"),
        (Lifetime, "FILE *f = fopen(\"a\", \"r\"); fclose(f);", "getc(f)"),
        (Free, "char a[1];", "realloc(a, 2)"),
        (Free, "char *p = malloc(2);", "free(p + 1)"),
        (DivisionByZero, "int zero = 0;", "div(1, zero)"),
    ] {
        let text = in_main(&format!("{set_up} {call};"));
        let Ending::Failed(found, span) = run(&text, &[]).ending else { panic!("{call} passes") };
        assert_eq!(found, kind, "{call}");
        assert!(call.contains(&text[span.start as usize..span.end as usize]), "{call}");
    }
}

#[test]
fn unset_memory_may_be_copied_but_not_used() {
    for (statement, is_use) in [
        ("b[0] = a[1];", false),
        ("saved = a[1];", false),
        ("memcpy(b, a, 2);", false),
        ("saved = a[1] + 1;", true),
        ("if (a[1]) puts(\"\");", true),
        ("return a[1];", true),
        ("strlen(a);", true),
    ] {
        let text =
            format!("int saved;\n{}", in_main(&format!("char a[2], b[2]; a[0] = 1; {statement}")));
        assert_eq!(findings(&text).contains(&"unset-variable"), is_use, "{statement}");
    }
}

#[test]
fn only_standard_output_is_shown() {
    let text = in_main(
        "FILE *f = fopen(\"a\", \"w\"), *all[] = {f, stderr, stdout};
        for (int i = 0; i < 3; i++) fprintf(all[i], \"%d\", i), fputc('a' + i, all[i]);",
    );
    let mut options = ReadOptions::default();
    options.keeps_output = true;
    let program = Program::read(Source::new("a.c", text), &options).unwrap();
    assert_eq!(program.run(&RunOptions::default()).output, ["2c"]);
}

#[test]
fn input_is_a_count_and_then_bytes() {
    let line = "char a[8]; assert(fgets(a, 8, stdin) && strcmp(a, \"hi\\n\") == 0);";
    assert_eq!(run(&in_main(line), &[3, 104, 105, 10]).ending, Ending::Finished);
    // No line goes on after its end.
    assert_eq!(run(&in_main(line), &[3, 10, 105, 10]).ending, Ending::Blocked);
    let block = "char a[8]; assert(read(0, a, 8) == 2 && a[1] == 7);";
    assert_eq!(run(&in_main(block), &[2, 7]).ending, Ending::Finished);
}

#[test]
fn what_the_library_constrains_is_no_free_input() {
    for body in [
        "assert(sleep(0) == 0);",
        "assert(ftell(stdin) >= -1 && clock() >= -1);",
        "assert(ftell(stdin) == ftell(stdin));",
        "ungetc('a', stdin); assert(getchar() == 'a');",
        "if (getchar() != EOF) assert(!feof(stdin));",
        "assert(!getenv(\"A\") == !getenv(\"A\"));",
        "assert(strerror(EDOM)[0] != 0);",
        "char a[4]; assert(read(-1, a, 4) == -1);",
        "assert(isdigit('1') != 77777);",
        "assert(WEXITSTATUS(256) == 1 && htobe32(1) == 1 << 24 && !__signbit(1.0));",
    ] {
        let verdicts = assertions(&in_main(body), "auto");
        assert!(!matches!(verdicts[..], [Verdict::Violated { .. }]), "{body}");
    }
}

#[test]
fn a_declaration_of_the_program_means_the_library_only_if_it_fits() {
    for (declaration, body, is_violated) in [
        ("unsigned alarm(unsigned);", "assert(alarm(0) == 0);", false),
        ("int pthread_equal(long, long);", "assert(pthread_equal(1, 1));", false),
        ("int alarm(void);", "assert(alarm() == 0);", true),
        ("void err(int, char *);", "err(1, \"\"); assert(0);", true),
        ("struct s { int v; } x; int remove(struct s *);", "assert(remove(&x) != 7);", true),
    ] {
        let verdicts = assertions(&format!("{declaration} int main(void) {{ {body} }}"), "auto");
        assert_eq!(matches!(verdicts[..], [Verdict::Violated { .. }]), is_violated, "{body}");
    }
}

#[test]
fn what_the_library_leaves_open_is_not_proved() {
    for body in [
        "assert(putchar('a') == 'a');",
        "assert(fflush(stdout) == 0);",
        "assert(strcmp(\"a\", \"c\") == -1);",
        "assert(isdigit('1') == 1);",
        "errno = 0; if (!malloc(1)) assert(errno == 0);",
        "assert(write(1, \"ab\", 2) != 1);",
        "extern char *setlocale(); setlocale(6, \"\"); assert(!isalpha(233));",
    ] {
        let verdicts = assertions(&in_main(body), "auto");
        assert!(matches!(verdicts[..], [Verdict::Unknown | Verdict::Violated { .. }]), "{body}");
    }
}

#[test]
fn intervals_prove_ordinary_uses() {
    for body in [
        "char a[8]; strcpy(a, \"abc\"); strcat(a, \"de\"); assert(strlen(a) == 5);",
        "char a[4]; assert(strlcpy(a, \"ab\", 4) == 2 && strlcat(a, \"cd\", 4) == 4 && !a[3]);",
        "char a[8], b[8]; if (fgets(a, sizeof a, stdin)) puts(strcpy(b, a));",
        "char a[8]; if (fgets(a, sizeof a, stdin)) a[strcspn(a, \"\\n\")] = 0;",
        "char a[8], *p; if (fgets(a, sizeof a, stdin) && (p = strchr(a, '='))) *p = 0, puts(a);",
        "char a[8], *end; if (fgets(a, sizeof a, stdin)) strtol(a, &end, 0), putchar(*end);",
        "int c = getchar(), counts[10]; if (isdigit(c) != 0) counts[c - '0'] = 1;",
        "time_t now = time(0); struct tm *date = gmtime(&now); if (date) assert(date->tm_mon < 12);",
        "char a[9], b[4]; if (fgets(a, 9, stdin)) { strncpy(b, a, 3); b[3] = 0; puts(b); }",
        "char a[8]; long n = read(0, a, 7); if (n >= 0) { a[n] = 0; puts(a); }",
        "int *p = calloc(4, sizeof *p); if (p) assert(p[rand() % 4] == 0); free(p);",
        "int a[3] = {3, 1, rand() % 4}; qsort(a, 3, sizeof *a, order); assert(a[0] <= 3);",
        "FILE *f = fopen(\"a\", \"r\"); if (f) { while (getc(f) != EOF) {} fclose(f); }",
    ] {
        let program = read(&in_main(&format!("rand(); {body}")));
        for check in analyze(&program, "interval").checks() {
            let is_proved = matches!(check.verdict, Verdict::Proved | Verdict::Unreachable);
            assert!(is_proved, "{:?} in {body}", check.kind);
        }
    }
}
