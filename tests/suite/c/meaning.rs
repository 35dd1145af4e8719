//! Programs whose assertions say what C means. [`super::gcc`] checks them against gcc.

use impcheck::{CheckKind, Ending, Verdict};

use super::{analyze, read, run};

pub const PROGRAMS: [&str; 7] = [
    include_str!("programs/integers.c"),
    include_str!("programs/statements.c"),
    include_str!("programs/arrays.c"),
    include_str!("programs/macros.c"),
    include_str!("programs/library.c"),
    include_str!("programs/types.c"),
    include_str!("programs/memory.c"),
];

#[test]
fn each_program_passes_its_assertions() {
    for text in PROGRAMS {
        let program = read(text);
        match run(text, &[]).ending {
            Ending::Failed(_, span) => panic!("{} fails", program.source().text(span)),
            ending => assert_eq!(ending, Ending::Finished),
        }
        for check in analyze(&program, "interval").checks() {
            let is_fine = match check.verdict {
                Verdict::Unreachable => check.kind != CheckKind::Assertion,
                ref verdict => !matches!(verdict, Verdict::Violated { .. }),
            };
            assert!(is_fine, "{}: {:?}", program.source().text(check.span), check.verdict);
        }
    }
}

#[test]
fn wrapping_is_exact_where_the_range_is_known() {
    let text = "int main(void) {
        unsigned char n = unknown();
        unsigned below = n - 256u;
        assert(below >= 4294967040u);
        assert((signed char)(n % 8 + 128) <= -121);
        assert(below - 1 + 257 <= 255);
    }";
    assert!(super::proves(text, "interval"));
}

#[test]
fn a_test_with_a_step_bounds_its_variable() {
    let text =
        "int main(void) { int i = 0; while (i++ < 1000) assert(i <= 1000); assert(i == 1001); }";
    assert!(super::proves(text, "interval"));
}

#[test]
fn arrays_are_summarized_by_their_bounds() {
    let text = "const int steps[] = {3, 5, 9};
        int main(void) {
            int chosen[8] = {0};
            for (int i = 0; i < 8; i++) chosen[i] = steps[i % 3];
            assert(steps[rand() % 3] >= 3);
            assert(chosen[rand() % 8] <= 9);
        }";
    assert!(super::proves(text, "interval"));
}

#[test]
fn a_long_sum_keeps_its_value_and_its_checks() {
    let text = format!("int main(void) {{ int x = any(), sum = x{}; }}", " + x".repeat(99));
    assert!(run(&text, &[3]).state.contains(&("sum".to_owned(), 300.into())));
    assert!(matches!(run(&text, &[21_474_837]).ending, Ending::Failed(CheckKind::Overflow, _)));
}
