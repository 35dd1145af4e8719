//! What each step of `auto` adds, and that none of them proves too much.

use impcheck::{CheckKind, Ending, Options, Program, ReadOptions, Source, Verdict};

use crate::random_imp;
use crate::soundness::seeds;

fn read(name: &str, text: &str) -> Program {
    Program::read(Source::new(name, text), &ReadOptions::default()).unwrap()
}

/// The verdict on the last assertion, and the configuration that proved it.
fn last_assertion(program: &Program, options: &Options) -> (Verdict, Option<String>) {
    let analysis = program.analyze(options).unwrap();
    let check = analysis.checks().iter().rfind(|it| it.kind == CheckKind::Assertion).unwrap();
    (check.verdict.clone(), check.proved_by.clone())
}

/// `setup` is the first to prove `text`, and inputs are found once `right` is replaced by `wrong`.
#[track_caller]
fn needs(setup: &str, text: &str, [right, wrong]: [&str; 2]) {
    let name = if text.contains("main") { "a.c" } else { "a.imp" };
    let (verdict, proved_by) = last_assertion(&read(name, text), &Options::default());
    assert_eq!(proved_by.as_deref(), Some(setup), "{verdict:?}");
    let faulty = read(name, &text.replace(right, wrong));
    let (verdict, _) = last_assertion(&faulty, &Options::default());
    assert!(matches!(verdict, Verdict::Violated { .. }), "with `{wrong}`: {verdict:?}");
}

#[test]
fn polyhedra_keep_a_sum_of_many_counters() {
    let text = "assume 0 <= n; seen := 0; a := 0; b := 0; c := 0; d := 0; e := 0;
        while seen < n do
          if seen % 7 = 0 then a++ elif seen % 5 = 0 then b++ elif seen % 3 = 0 then c++
          elif seen % 2 = 0 then d++ else e++ fi;
          seen++
        done;
        assert a + b + c + d + e = n";
    needs("polyhedra", text, ["else e++", "else e--"]);
}

#[test]
fn paths_keep_the_first_iteration_apart() {
    let text = "i := 0; last := -5; while i < n do last := i; i++ done;
        assert n <= 0 || last = n - 1";
    needs("paths", text, ["n <= 0", "n < 0"]);
}

#[test]
fn phases_tell_the_way_up_from_the_way_down() {
    let text = "assume 0 <= n; t := 0; height := 0;
        while t < 2 * n do if t < n then height++ else height-- fi; t++ done;
        assert height = 0";
    needs("phases", text, ["t < n", "t <= n"]);
}

#[test]
fn a_subtraction_that_stops_at_zero_makes_two_phases() {
    let text = "// impcheck: numbers = nat
        left := stock; sold := 0;
        while sold < orders do left := left - 1; sold := sold + 1 done;
        assert left = stock - orders";
    needs("phases", text, ["left - 1", "left - 2"]);
}

#[test]
fn unrolling_follows_a_loop_over_the_bits_of_a_word() {
    let text = "unsigned next(void);
        int main(void) {
          int width = 0;
          for (unsigned word = next(); word != 0; word /= 2) width++;
          assert(width <= 32);
        }";
    needs("unrolling", text, ["<= 32", "<= 30"]);
}

#[test]
fn unrolling_follows_nested_loops_and_the_calls_in_them() {
    let text = "int next(void);
        static int square(int x) { return x * x; }
        int main(void) {
          int sum = 0;
          for (int i = 0; i < 12; i++)
            for (int j = 0; j < i; j++)
              if (next()) sum += square(i - j) % 5;
          assert(sum <= 141);
        }";
    needs("unrolling", text, ["<= 141", "<= 60"]);
}

#[test]
fn induction_guesses_a_polynomial() {
    let text = "assume 0 <= n; k := 0; area := 0;
        while k < n do area := area + 2 * k + 1; k++ done;
        assert area = n * n";
    needs("induction", text, ["2 * k + 1", "2 * k + 2"]);
}

#[test]
fn linear_facts_do_not_hide_a_polynomial_one() {
    let text = "assume 1 <= n && n <= 500; total := 0; k := 1;
        while k <= n do total := total + k; k++ done;
        assert 2 * total = n * (n + 1)";
    needs("induction", text, ["while k <= n", "while k < n"]);
}

#[test]
fn a_slice_keeps_each_test_that_leads_to_an_error() {
    let text = "int next(void);
        int main(void) {
          int n = next(), i = 0, last = -5;
          while (i < n) last = i++;
          if (i < 0 || (n > 0 && last != n - 1)) goto fail;
          return 0;
        fail:
          assert(0);
        }";
    needs("paths", text, ["n > 0", "n >= 0"]);
}

#[test]
fn a_long_run_with_no_input_is_made_to_its_end() {
    let program = read("a.imp", "i := 0; while i < 400000 do i := i + 3 done; assert i = 400000");
    let (verdict, _) = last_assertion(&program, &Options::default());
    assert_eq!(verdict, Verdict::Violated { inputs: vec![] });
}

#[test]
fn a_late_overflow_is_found_if_there_is_only_one_run() {
    let text = "int main(void) { int s = 0; for (int i = 0; i < 70000; i++) s += i; return s; }";
    let program = read("a.c", text);
    let analysis = program.analyze(&Options::default()).unwrap();
    assert_eq!(Vec::from_iter(analysis.diagnostics().iter().map(|it| it.rule)), ["overflow"]);
}

#[test]
fn a_precondition_that_few_trials_meet_still_gives_guesses() {
    let text = "assume 0 <= side && side = copy; k := 0; area := 0;
        while k <> side do area := area + side; k++ done;
        assert area = copy * copy";
    needs("induction", text, ["k := 0", "k := 1"]);
}

#[test]
fn a_sum_that_did_not_overflow_lies_within_its_type() {
    let text =
        "int main(int a) { int b = rand(); int s = a + b; long t = s; assert(t < 1L << 31); }";
    needs("interval", text, ["1L << 31", "1L << 3"]);
}

#[test]
fn a_spent_budget_leaves_a_check_unknown_and_says_so() {
    let program = read("a.imp", "i := 0; k := 0; while i < n do i++; k++ done; assert i = k");
    let mut options = Options::default();
    options.budget = 0;
    let analysis = program.analyze(&options).unwrap();
    assert_eq!(analysis.checks()[0].verdict, Verdict::Unknown);
    assert!(analysis.diagnostics().iter().any(|it| it.rule == "lost-precision"));
}

/// Each program asserts that it does not end as one of its runs does. With no search to settle
/// that, every step of `auto` gets its turn.
#[test]
fn no_step_rules_out_a_state_that_a_run_ends_in() {
    let mut options = Options::default();
    (options.counterexamples, options.budget) = (false, 1000);
    let mut tried = 0;
    for seed in 40_000_000..40_000_000 + seeds(120) {
        let (text, run) = (random_imp::program(seed), random_imp::run_options(seed));
        let state = random_imp::read(&text).run(&run).state;
        let differs = state.iter().take(3).map(|(name, value)| format!(" || {name} != {value}"));
        let text = format!("{text}\nassert false{}", differs.collect::<String>());
        let program = random_imp::read(&text);
        let is_last = |start| text.rfind('\n') < Some(start as usize);
        if matches!(program.run(&run).ending, Ending::Failed(_, span) if is_last(span.start)) {
            assert_eq!(last_assertion(&program, &options).0, Verdict::Unknown, "{text}");
            tried += 1;
        }
    }
    assert!(tried > 20, "too few runs reach their end: {tried}");
}
