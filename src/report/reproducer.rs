//! A C file that includes the analyzed one, and makes one of its checks fail under gcc's sanitizers.

use std::fmt::Write;

use impcheck_domains::{Int, Var};
use rustc_hash::FxHashMap;

use super::{concise, name_of, printable};
use crate::analysis::CheckResult;
use crate::cfg::callers::{Kind, Undefined};
use crate::facade::Program;
use crate::semantics::Culprit;
use crate::trials::{CallText, Counterexample};

/// How each reproducer starts.
pub const FIRST_WORDS: &str = "// Written by impcheck:";
const BUILD: &str = "gcc -g -fsanitize=address,undefined,float-cast-overflow,bounds-strict -fno-sanitize-recover=all";
/// The bytes of an object that another file defines, if its type does not tell.
const UNKNOWN_BYTES: u64 = 4096;

/// Each has the symbol of the function that it stands for, so it need not repeat its prototype.
const STUBS: &str = r#"
// Stands for a function of another file: returns these values in turn, and then 0.
#define STUB(type, name, ...)                                          \
  type stub_##name(void) __asm__(#name);                               \
  type stub_##name(void) {                                             \
    static const type values[] = {__VA_ARGS__};                        \
    static unsigned next;                                              \
    return next < sizeof values / sizeof *values ? values[next++] : 0; \
  }
"#;

/// The name, the result, the parameters and the arguments of each function that may fail to allocate.
const ALLOCATORS: [[&str; 4]; 4] = [
    ["malloc", "void *", "__SIZE_TYPE__ size", "size"],
    ["calloc", "void *", "__SIZE_TYPE__ count, __SIZE_TYPE__ size", "count, size"],
    ["realloc", "void *", "void *old, __SIZE_TYPE__ size", "old, size"],
    ["strdup", "char *", "const char *text", "text"],
];

/// `inclusions` has the lines that bring in the program's source.
pub fn reproducer(
    program: &Program,
    check: &CheckResult,
    run: &Counterexample,
    inclusions: &str,
) -> String {
    let (cfg, place) = (program.cfg(), concise::place(program.source(), check.span).to_string());
    let mut text = format!(
        "{FIRST_WORDS} this fails the `{}` check at {}.\n",
        name_of(check.kind),
        one_line(&place)
    );
    if let Some(values) = run.failure.as_ref().and_then(|failure| failure.describe(cfg)) {
        _ = writeln!(text, "// There it finds: {}.", one_line(&values));
    }
    _ = writeln!(text, "// Build it with your -I and -D flags, -lm, and\n//   {BUILD}");

    let mut answers = Answers::new(program, &run.choices);
    let culprit = run.failure.as_ref().and_then(|failure| failure.culprit.as_ref());
    let is_underrun = matches!(culprit, Some(Culprit::Access(access)) if access.offset < 0);
    let calls = CallText::new(cfg, &run.series, is_underrun);
    let has_main = cfg.functions.iter().any(|it| it.name == "main");
    let renames_main = has_main && !run.series.is_empty();
    let stubs: String = cfg.callers.undefined.iter().map(|it| answers.definition(it)).collect();
    let callback =
        if calls.has_callback { answers.stub("long", "callback", "") } else { String::new() };
    let library: String = ["rand", "getchar"]
        .iter()
        .filter(|it| answers.by_function.contains_key(**it))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|name| answers.stub("int", name, name))
        .collect();
    let assignments = if run.series.is_empty() { vec![] } else { answers.globals() };
    if let Some(rest) = answers.rest() {
        _ = writeln!(text, "// It also needs values that a test cannot give: {}.", one_line(&rest));
    }

    text.push('\n');
    for [name, result, parameters, _] in
        ALLOCATORS.iter().filter(|_| !run.failed_allocations.is_empty())
    {
        _ = writeln!(text, "{result}failing_{name}({parameters});\n#define {name} failing_{name}");
    }
    text += if renames_main { "#define main program_main\n" } else { "" };
    text += inclusions;
    text += if renames_main { "#undef main\n" } else { "" };
    text += &failing_allocators(&run.failed_allocations);
    let stubs = stubs + &library + &callback;
    if !stubs.is_empty() {
        text += if stubs.contains("STUB(") { STUBS } else { "\n" };
        text += &stubs;
        text += if calls.has_callback { "long callback(void);\n" } else { "" };
    }
    if !run.series.is_empty() {
        text += "\nint main(void) {\n";
        assignments.iter().chain(&calls.statements).for_each(|it| _ = writeln!(text, "  {it}"));
        text += "  return 0;\n}\n";
    }
    text
}

/// So that it cannot end its comment, or join it to the next line.
fn one_line(text: &str) -> String {
    printable(text).replace(['\n', '\r'], " ")
}

fn failing_allocators(failed: &[u64]) -> String {
    if failed.is_empty() {
        return String::new();
    }
    let tests: Vec<_> = failed.iter().map(|number| format!("count == {number}")).collect();
    let mut text = format!(
        "\nstatic int allocation_fails(void) {{\n  static int count;\n  count++;\n  return {};\n}}\n",
        tests.join(" || ")
    );
    for [name, result, parameters, arguments] in ALLOCATORS {
        let body = format!("return allocation_fails() ? 0 : __builtin_{name}({arguments});");
        _ = writeln!(text, "{result}failing_{name}({parameters}) {{ {body} }}");
    }
    text
}

/// The choices of a run that no part of the reproducer has made yet.
struct Answers<'a> {
    program: &'a Program,
    /// The results of each function with no body. Those of callbacks have the empty name.
    by_function: FxHashMap<&'a str, Vec<&'a Int>>,
    others: Vec<&'a (Var, Int)>,
}

impl<'a> Answers<'a> {
    fn new(program: &'a Program, choices: &'a [(Var, Int)]) -> Answers<'a> {
        let outside = program.cfg().callers.outside_results.iter();
        let functions: FxHashMap<Var, &str> = outside.map(|(var, name)| (*var, &**name)).collect();
        let mut answers = Answers { program, by_function: FxHashMap::default(), others: vec![] };
        for choice in choices {
            match functions.get(&choice.0) {
                Some(name) => answers.by_function.entry(name).or_default().push(&choice.1),
                // The entry function picks the call, and the reproducer just makes it.
                None if !program.cfg().callers.entries.is_empty()
                    && program.cfg()[program.cfg().entry].owns(choice.0) => {}
                None => answers.others.push(choice),
            }
        }
        answers
    }

    fn definition(&mut self, undefined: &Undefined) -> String {
        let (it, name) = (&undefined.declaration, &*undefined.declaration.name);
        let head = |result: &str, parameters: &str| {
            format!(
                "{result}stub_{name}({parameters}) __asm__(\"{name}\");\n{result}stub_{name}({parameters})"
            )
        };
        match (&it.kind, it.spelling.as_deref()) {
            (Kind::Integer(_), Some(ty)) if !undefined.is_function => {
                let cfg = self.program.cfg();
                let position = self.others.iter().position(|it| cfg.name(it.0) == Some(name));
                let value = position
                    .map_or(&Int::ZERO, |position| &self.others.remove(position).1)
                    .to_string();
                format!("{ty} stub_{name} __asm__(\"{name}\") = {value};\n")
            }
            _ if !undefined.is_function => {
                let bytes = if it.bytes == 0 { UNKNOWN_BYTES } else { it.bytes };
                format!("_Alignas(16) char stub_{name}[{bytes}] __asm__(\"{name}\");\n")
            }
            _ if name.starts_with("__builtin_") => String::new(),
            _ if ["assert", "__VERIFIER_assert"].contains(&name) => {
                format!("{} {{ if (!holds) __builtin_abort(); }}\n", head("void ", "int holds"))
            }
            _ if ["reach_error", "__VERIFIER_error"].contains(&name) => {
                format!("{} {{ __builtin_abort(); }}\n", head("void ", "void"))
            }
            (Kind::Pointer(_), _) => {
                format!(
                    "{} {{ return __builtin_calloc(1, {UNKNOWN_BYTES}); }}\n",
                    head("void *", "void")
                )
            }
            (Kind::Integer(_) | Kind::Float(_), Some(ty)) => self.stub(ty, name, name),
            _ => self.stub("int", name, name),
        }
    }

    fn stub(&mut self, ty: &str, name: &str, key: &str) -> String {
        let values = self.by_function.remove(key).unwrap_or_default();
        let count = values.iter().rposition(|it| !it.is_zero()).map_or(0, |last| last + 1);
        let suffix = |it: &Int| if it.to_i64().is_none() { "u" } else { "" };
        let values: Vec<_> =
            values[..count].iter().map(|it| format!("{it}{}", suffix(it))).collect();
        format!(
            "STUB({ty}, {name}, {})\n",
            if count == 0 { "0".to_owned() } else { values.join(", ") }
        )
    }

    /// Statements that give a library's global variables their values.
    fn globals(&mut self) -> Vec<String> {
        let cfg = self.program.cfg();
        let is_global =
            |var: Var| cfg.name(var).is_some() && cfg.functions.iter().all(|it| !it.owns(var));
        let globals = self.others.extract_if(.., |it| is_global(it.0));
        globals.map(|(var, value)| format!("{} = {value};", cfg.show_var(*var))).collect()
    }

    fn rest(&self) -> Option<String> {
        let cfg = self.program.cfg();
        let mut functions: Vec<_> =
            self.by_function.keys().map(|name| format!("the results of `{name}`")).collect();
        functions.sort();
        let others = self.others.iter().take(8).map(|(var, value)| match cfg.name(*var) {
            Some(name) => format!("{name} = {value}"),
            None => value.to_string(),
        });
        functions.extend(others);
        (!functions.is_empty()).then(|| functions.join(", "))
    }
}
