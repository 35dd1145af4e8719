//! Code that is not analyzed as it is written: other files, `asm`, threads and skipped functions.

use impcheck::{Ending, Program, ReadOptions, RunOptions, Source, Verdict, Volatile};

use super::{analyze, assertions, findings, run};

/// Which of the assertions are proved.
#[track_caller]
fn proved(text: &str) -> Vec<bool> {
    let verdicts = assertions(text, "auto");
    assert!(!verdicts.contains(&Verdict::Unreachable), "{text}");
    verdicts.iter().map(|verdict| *verdict == Verdict::Proved).collect()
}

#[test]
fn an_unknown_function_reaches_only_what_has_escaped() {
    let text = "void keep(int *), look(const int *), other(void);
        int main(void) {
            int kept = 1, seen = 1, own = 1, *p = &own;
            keep(&kept), look(&seen);
            kept = 1;
            other();
            assert(seen == 1 && *p == 1);
            assert(kept == 1);
        }";
    assert_eq!(proved(text), [true, false]);
    let by_variable =
        "extern int *shared; int main(void) { int x = 1; shared = &x; other(); assert(x); }";
    assert_eq!(proved(by_variable), [false]);
}

#[test]
fn an_unknown_function_may_call_what_has_escaped() {
    let text = "int a, b; void subscribe(void (*)(void)), poll_events(void);
        static void on_a(void) { a = 1; }
        static void on_b(void) { b = 1; }
        int main(void) {
            void (*unused)(void) = on_b;
            subscribe(on_a);
            a = 0;
            poll_events();
            assert(b == 0);
            assert(a == 0);
        }";
    assert_eq!(proved(text), [true, false]);
    let library =
        "static int get(int d) { assert(d); return 1; } void *table(void) { return get; }";
    assert_eq!(proved(library), [false]);
}

#[test]
fn asm_writes_its_outputs_and_memory_if_it_says_so() {
    let text = r#"int g; int main(void) {
        int out = 0, own = 0;
        asm("" : "=r"(out));
        assert(g == 0);
        asm volatile("" ::: "memory");
        assert(own == 0); assert(out == 0); assert(g == 0);
    }"#;
    assert_eq!(proved(text), [true, true, false, false]);
}

#[test]
fn a_skipped_function_may_do_what_its_text_allows() {
    let text = "#include <setjmp.h>
        jmp_buf back; int depth, untouched;
        static void inner(void) { assert(depth < 5); depth = 9; longjmp(back, 1); }
        static void guarded(void) { if (!setjmp(back)) inner(); assert(1); }
        int main(void) { guarded(); assert(untouched == 0); assert(depth == 0); }";
    assert_eq!(proved(text), [false, false, true, false]);
    assert!(!findings(text).contains(&"dead-code"));
}

#[test]
fn what_a_handler_or_a_thread_writes_can_change_at_any_time() {
    let signals = "#include <signal.h>
        int stop, calm, cells[1];
        static void handle(int number) { assert(calm == 0); stop = cells[0] = 1; }
        int main(void) {
            signal(SIGINT, handle);
            stop = cells[0] = 0, calm = 1;
            assert(calm == 1); assert(stop == 0); assert(cells[0] == 0);
        }";
    assert_eq!(proved(signals), [false, true, false, false]);
    let threads = "#include <pthread.h>
        int done, limit;
        static void *work(void *data) { if (limit > 0) assert(limit > 0); done = 1; return 0; }
        static void start(void) { pthread_t id; pthread_create(&id, 0, work, 0); }
        int main(void) { start(); limit = done = 0; assert(done == 0); }";
    assert_eq!(proved(threads), [false, false]);
}

#[test]
fn constructors_and_destructors_run_around_main() {
    let text = "int order;
        __attribute__((constructor(102))) void second(void) { order = order * 10 + 2; }
        __attribute__((constructor(101))) void first(void) { order = 1; }
        __attribute__((destructor)) void last(void) { assert(order != 123); }
        int main(void) { order = order * 10 + 3; if (any()) exit(0); }";
    for input in [0, 1] {
        assert!(matches!(run(text, &[input]).ending, Ending::Failed(..)));
    }
}

fn read_with(text: &str, set: impl FnOnce(&mut ReadOptions)) -> Result<Program, String> {
    let mut options = ReadOptions::default();
    set(&mut options);
    Program::read(Source::new("test.c", text), &options).map_err(|error| error.to_string())
}

#[test]
fn plain_volatile_is_ordinary_memory_but_an_atomic_is_not() {
    let text = "volatile int v, cells[2]; int *volatile p; _Atomic int a; int x;
        int main(void) { v = cells[1] = a = 1, p = &x; assert(v + 0L + cells[1] == 2); assert(p); assert(a); }";
    assert_eq!(proved(text), [false; 3]);
    let plain = read_with(text, |options| options.volatile = Volatile::Plain).unwrap();
    let analysis = analyze(&plain, "auto");
    let open = analysis.checks().iter().filter(|check| check.verdict != Verdict::Proved);
    assert_eq!(
        open.map(|check| plain.source().text(check.span)).collect::<Vec<_>>(),
        ["assert(a)"]
    );
}

#[test]
fn a_run_can_start_at_any_function() {
    let text = "int base = 4; static void check(int x) { assert(x != base); } int main(void) {}";
    let program = read_with(text, |options| options.entry = Some("check".into())).unwrap();
    let mut options = RunOptions::default();
    options.inputs = vec![4.into()];
    assert!(matches!(program.run(&options).ending, Ending::Failed(..)));
    let error = read_with(text, |options| options.entry = Some("chek".into())).err().unwrap();
    assert!(error.contains("`chek` is no function that this program defines"), "{error}");
}
