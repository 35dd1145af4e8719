//! What the analysis of memory proves, and what it must leave open.

use impcheck::{CheckKind, Options, Verdict};

use super::read;

const HEADERS: &str = "#include <assert.h>\n#include <stdint.h>\n#include <stdlib.h>\n#include <string.h>\n\
    int any(void);\n";

/// The lines of the checks that the analysis alone leaves open, with their kinds.
fn open_checks(text: &str, domain: &str) -> Vec<(u32, CheckKind)> {
    let program = read(&format!("{HEADERS}{text}"));
    let mut options = Options::default();
    (options.domain, options.counterexamples, options.exact_runs) =
        (domain.to_owned(), false, false);
    let analysis = program.analyze(&options).unwrap();
    assert!(analysis.checks().iter().any(|check| check.verdict != Verdict::Unreachable), "{text}");
    let open = analysis.checks().iter().filter(|check| check.verdict == Verdict::Unknown);
    let line = |start| program.source().line(start) - HEADERS.lines().count() as u32;
    open.map(|check| (line(check.span.start), check.kind)).collect()
}

#[track_caller]
fn is_proved(text: &str) {
    assert_eq!(open_checks(text, "auto"), [], "{text}");
}

/// Each line that ends in `// fails` must keep an open check, in any domain.
#[track_caller]
fn keeps_its_faults(text: &str) {
    let faulty = (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("// fails"));
    let faulty: Vec<u32> = faulty.map(|(number, _)| number).collect();
    assert!(!faulty.is_empty());
    for domain in ["sign", "interval", "octagon", "auto"] {
        let open = open_checks(text, domain);
        for line in &faulty {
            assert!(open.iter().any(|it| it.0 == *line), "{domain} proves line {line} of\n{text}");
        }
    }
}

#[test]
fn fields_and_elements_have_cells_of_their_own() {
    is_proved(
        "struct slot { int key, weight; } slots[50];
        int main(void) {
            for (int i = 0; i < 50; i++) { slots[i].key = i; slots[i].weight = any(); }
            int which = any();
            return which >= 0 && which < 50 ? slots[slots[which].key].key : 0;
        }",
    );
    is_proved(
        "int main(void) {
            union { uint32_t word; uint8_t bytes[4]; } both = { .word = 0x01020304 };
            uint16_t half;
            memcpy(&half, both.bytes + 2, 2);
            assert(both.bytes[0] == 4 && half == 0x0102);
        }",
    );
}

#[test]
fn the_newest_block_of_a_site_is_updated_strongly() {
    is_proved(
        "struct link { struct link *next; int share; };
        int main(void) {
            struct link *list = 0;
            while (any()) {
                struct link *fresh = malloc(sizeof *fresh);
                if (!fresh) break;
                fresh->share = 4;
                fresh->next = list;
                list = fresh;
            }
            int last = 0;
            for (struct link *each = list; each; each = each->next) last = 100 / each->share;
            return last;
        }",
    );
}

#[test]
fn a_test_of_a_cell_holds_for_its_next_load() {
    is_proved(
        "struct stack { unsigned depth; int items[16]; };
        static void push(struct stack *s, int item) { if (s->depth < 16) s->items[s->depth++] = item; }
        int main(void) { struct stack s; s.depth = any(); while (any()) push(&s, any()); }",
    );
}

#[test]
fn relations_bound_accesses_to_blocks_of_unknown_size() {
    is_proved(
        "static void clear(int *p, int *end) { while (p < end) *p++ = 0; }
        int main(void) {
            int n = any();
            int *block = n > 0 ? malloc(n * sizeof(int)) : 0;
            if (!block) return 1;
            for (int i = 0; i < n; i++) block[i] = i;
            clear(block, block + n);
            free(block);
        }",
    );
    is_proved(
        "struct ring { unsigned char *bytes; unsigned head, size; };
        int main(void) {
            struct ring r = { 0, 0, any() };
            if (r.size == 0 || !(r.bytes = malloc(r.size))) return 1;
            while (any()) { r.bytes[r.head] = 1; if (++r.head == r.size) r.head = 0; }
        }",
    );
}

#[test]
fn strings_keep_their_lengths() {
    is_proved(
        "int main(void) {
            char line[12];
            strcpy(line, any() ? \"north\" : \"up\");
            char *copy = malloc(strlen(line) + 1);
            if (copy) strcpy(copy, line);
            return line[strlen(line) + 6];
        }",
    );
}

#[test]
fn floats_and_masks_have_ranges() {
    is_proved(
        "static const char steps[16] = { 1 };
        int main(void) {
            double share = (any() & 255) / 256.0;
            return steps[(int)(share * 16)] + steps[((unsigned)any() & 0xf0) >> 4];
        }",
    );
}

#[test]
fn calls_through_pointers_are_followed() {
    is_proved(
        "static int low(void) { return 1; }
        static int high(void) { return 3; }
        static int (*const sources[])(void) = { low, high };
        int main(void) { int table[4] = { 0 }; return table[sources[any() != 0]()]; }",
    );
}

#[test]
fn aliases_are_not_forgotten() {
    keeps_its_faults(
        "static int divide(int *a, int *b) { *a = 1; *b = 0;
            return 8 / *a; } // fails
        int main(void) { int x, y; divide(&x, &y); return divide(&x, any() ? &x : &y); }",
    );
    keeps_its_faults(
        "int main(void) { int x = 1;
            *(int *)((uintptr_t)&x + (unsigned)(any() == 12345) * 0) = 0;
            return 8 / x; } // fails",
    );
    keeps_its_faults(
        "void keep(int *); void later(void);
        int main(void) { int x; keep(&x); x = 1; later();
            return 8 / x; } // fails",
    );
    keeps_its_faults(
        "int main(void) { int cells[4] = { 1, 1, 1, 1 }, i = any() & 3, j = any() & 3;
            if (cells[i] == 0) return 0;
            cells[j] = 0;
            return 8 / cells[i]; } // fails",
    );
}

#[test]
fn a_zero_past_the_least_size_ends_no_string() {
    keeps_its_faults(
        "int main(void) { char *text = calloc(4 + (any() & 7), 1);
            if (!text) return 0;
            memcpy(text, \"full\", 4);
            return strlen(text); } // fails",
    );
}

/// With this many statics, calls do not pass them, and each has one description for all times.
#[test]
fn statics_that_no_call_passes_are_still_written() {
    let mut text = "static int divisor[1] = { 1 }, gate, *to_divisor[1] = { divisor };
        static void step0(void) { if (gate > 1) *to_divisor[0] = 0; gate = any() & 3; }
        static int peek(void) { return divisor[0]; }\n"
        .to_owned();
    for level in 1..330 {
        let below = level - 1;
        text += &format!(
            "static int own{level}[1], last{level};
            static void step{level}(void) {{ own{level}[0] = last{level} = 1; step{below}(); }}\n"
        );
    }
    text += "int main(void) { while (any()) step329(); peek();\n return 8 / divisor[0]; }";
    let line = text.lines().count() as u32;
    assert_eq!(open_checks(&text, "interval"), [(line, CheckKind::DivisionByZero)]);
}

#[test]
fn what_a_handler_shares_still_leads_to_its_first_pointees() {
    keeps_its_faults(
        "#include <signal.h>
        static int divisor = 1;
        static struct { int count; int *to; } slot = { 0, &divisor };
        static void handle(int number) { slot.count = number; }
        int main(void) { signal(SIGINT, handle); *slot.to = 0;
            return 8 / divisor; } // fails",
    );
}

#[test]
fn ended_objects_stay_ended() {
    keeps_its_faults(
        "static int *make(void) { int *p = malloc(4); if (!p) exit(1); *p = 1; return p; }
        int main(void) { int *old = make(); free(old); int *fresh = make();
            return *fresh / *old; } // fails",
    );
    keeps_its_faults(
        "int *from_outside(void);
        static void drop(int *p) { free(p); }
        int main(void) { int *p = from_outside(); *p = 1; drop(p);
            return *p; } // fails",
    );
}

#[test]
fn points_speak_the_words_of_the_source() {
    let program = read(
        "int any(void);
        struct text { int len; char buf[16]; } text;
        int main(void) {
            struct text *s = &text;
            char buf[16], *p = buf + (any() & 15);
            s->len = any() & 7;
            *p = s->len;
        }",
    );
    let annotated = super::analyze(&program, "auto").annotated();
    for words in ["p points into buf[0..15]", "s points to text", "reads 0 <= s->len <= 7"] {
        assert!(annotated.contains(words), "no `{words}` in\n{annotated}");
    }
}
