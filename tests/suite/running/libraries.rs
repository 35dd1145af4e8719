//! The search for calls that fail a library, and the callers that it must not blame it for.

use std::collections::BTreeSet;

use impcheck::{Options, Verdict};

use super::read;
use crate::binary::Folder;
use crate::soundness::check_counterexamples;

/// A reasonable caller fails each line that says `FAILS`, and no other.
pub const FAULTY: &[(&str, &str)] = &[
    (
        "a buffer of exact size",
        r#"
        int payload(const unsigned char *data, unsigned len) {
          if (len < 3 || data[0] != 0x7e || data[1] != 0x42) return -1;
          return data[2] == 0x99 ? data[3] : 0; // FAILS
        }"#,
    ),
    (
        "a string",
        r#"
        #include <string.h>
        const char *value(const char *line) {
          if (strncmp(line, "key=", 4) != 0) return 0;
          for (line += 4; *line; line++) // FAILS
            if (*line == '\\') line++;
          return line;
        }"#,
    ),
    (
        "digits",
        r#"
        long long number(const char *text) {
          long long value = 0;
          while (*text >= '0' && *text <= '9')
            value = value * 10 | (*text++ & 1); // FAILS
          return value;
        }"#,
    ),
    (
        "a record in a state",
        r#"
        typedef struct { unsigned char items[8]; unsigned count; } stack;
        void stack_init(stack *s) { s->count = 0; }
        void stack_push(stack *s, unsigned char item) {
          if (s->count > 8) return;
          s->items[s->count++] = item; // FAILS
        }"#,
    ),
    (
        "a record on the heap",
        r#"
        #include <stdlib.h>
        struct list { int *items; unsigned size; };
        struct list *list_new(void) {
          struct list *l = malloc(sizeof *l);
          l->size = 2; // FAILS
          l->items = calloc(2, sizeof(int));
          if (!l->items) { free(l); return 0; }
          return l;
        }
        void list_clear(struct list *l) { if (l->size) free(l->items); l->size = 0; }
        int list_first(const struct list *l) { return l->items[0]; } // FAILS"#,
    ),
    (
        "plain data",
        r#"
        struct ratio { short top, bottom; };
        int whole(const struct ratio *r) { return r->top / (r->bottom - 300); } // FAILS"#,
    ),
    (
        "private state",
        r#"
        static char trail[4];
        static unsigned char used;
        void note(int c) { if (used <= 4) trail[used++] = c; } // FAILS"#,
    ),
    (
        "a harness",
        r#"
        #include <stdint.h>
        #include <string.h>
        int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
          char name[6];
          if (size < 4 || memcmp(data, "HEAD", 4) != 0) return 0;
          memcpy(name, data + 4, size - 4); // FAILS
          return 0;
        }"#,
    ),
    (
        "a format",
        r#"
        #include <stdarg.h>
        int tiny_printf(const char *format, ...) {
          va_list list;
          long long value = 0;
          va_start(list, format);
          if (format[0] == '%' && format[1] == 'l' && format[2] == 'l') value = va_arg(list, long long);
          va_end(list);
          return (value < 0 ? -value : value) > 9; // FAILS
        }"#,
    ),
    (
        "another file's function",
        r#"
        int pending(void);
        void flush(char *out, unsigned size) {
          if (size > 0 && pending() == 3) out[size] = 0; // FAILS
        }"#,
    ),
];

const SOUND: &[(&str, &str)] = &[
    (
        "an unknown extent",
        "unsigned last(const unsigned char *key) { return key[15] + key[5000]; }",
    ),
    (
        "an output beside the input's length",
        r#"
        void widen(const unsigned char *in, char *out, unsigned len) {
          for (unsigned i = 0; i < len; i++) out[2 * i] = out[2 * i + 1] = in[i];
        }"#,
    ),
    (
        "a name beside another size",
        r#"
        #include <string.h>
        unsigned long header(const char *name, unsigned long size) { return strlen(name) ^ size; }"#,
    ),
    (
        "a range",
        r#"
        unsigned count(const char *from, const char *end) {
          unsigned n = 0;
          while (from < end) n += *from++ == ' ';
          return n;
        }"#,
    ),
    (
        "a null that is only asserted away",
        r#"
        #include <assert.h>
        int get(const int *p) { assert(p != 0); return *p; }"#,
    ),
    (
        "a record's life",
        r#"
        #include <stdlib.h>
        struct box { int *item; unsigned size; };
        int box_init(struct box *b) { b->size = 1; b->item = calloc(1, sizeof(int)); return b->item ? 0 : -1; }
        int box_get(const struct box *b) { return b->item[b->size - 1]; }
        void box_free(struct box *b) { free(b->item); }"#,
    ),
    (
        "a record that another file sets up",
        r#"
        struct ring { char *data; unsigned size, head; };
        void ring_put(struct ring *r, char c) { r->data[r->head] = c; r->head = (r->head + 1) % r->size; }"#,
    ),
    (
        "a contract",
        r#"
        /*@ requires \valid_read(row + (0 .. 3)) && 0 <= i < 4; */
        int pick(const int *row, int i) { return row[i]; }"#,
    ),
    (
        "an enumeration",
        r#"
        enum side { LEFT, RIGHT };
        void turn(int *out, enum side side) { static const int angle[] = {90, 270}; *out = angle[side]; }"#,
    ),
];

/// The lines with a violated check, and whether a leak or an unset value is reported.
fn faults(text: &str) -> (BTreeSet<u32>, bool) {
    let program = read(text);
    let analysis = program.analyze(&Options::default()).unwrap();
    check_counterexamples(&analysis, text);
    let violated =
        analysis.checks().iter().filter(|it| matches!(it.verdict, Verdict::Violated { .. }));
    let is_noticed = analysis
        .diagnostics()
        .iter()
        .any(|it| ["memory-leak", "unset-variable"].contains(&it.rule));
    (violated.map(|check| program.source().line(check.span.start)).collect(), is_noticed)
}

#[test]
fn failing_calls_are_found() {
    for (name, text) in FAULTY {
        let marked = (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("FAILS"));
        assert_eq!(faults(text), (marked.map(|it| it.0).collect(), false), "{name}");
    }
}

#[test]
fn only_reasonable_calls_are_made() {
    for (name, text) in SOUND {
        assert_eq!(faults(text), (BTreeSet::new(), false), "{name}");
    }
}

#[test]
fn a_reproducer_is_short_and_replaces_only_its_like() {
    let folder = Folder::new().file("src/stack.c", FAULTY[3].1);
    let check = || folder.run(["check", ".", "--format=json", "--reproducers=found"]);
    let path = check().json()["files"][0]["checks"]
        .as_array()
        .unwrap()
        .iter()
        .find_map(|it| Some(it["reproducer"].as_str()?.to_owned()))
        .unwrap();
    let text = folder.read(&path);
    assert!(
        text.contains("#include \"../src/stack.c\"\n")
            && text.contains("  stack s;\n  stack_init(&s);\n"),
        "{text}"
    );
    assert!(text.lines().count() < 16, "{text}");
    assert_eq!(check().json()["files"].as_array().unwrap().len(), 1);
    std::fs::write(folder.path(&path), "int mine;").unwrap();
    assert_eq!((check().status, &*folder.read(&path)), (2, "int mine;"));
}
