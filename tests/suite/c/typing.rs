//! What the typing pass accepts, what it refuses and in which words, and how it links.

use impcheck::Ending;

use super::{errors, read, run, try_read, with_large_stack};
use crate::binary::Folder;
use crate::soundness::seeds;

const C23: &str = r#"
    enum mode : unsigned char { OFF, ON };
    constexpr int limit = 1'000;
    static_assert(sizeof(enum mode) == 1 && sizeof ON == 1);
    [[nodiscard]] static int first(int a, int) { return a; }
    int main() {
        auto wide = 1ul << 40;
        typeof_unqual(limit) copy = limit;
        alignas(16) bool set[limit] = {};
        unsigned _BitInt(3) small = 7uwb;
        int *none = nullptr;
        small++, copy++;
        assert(sizeof wide == 8 && copy == 0b1111101001 && !set[9] && small == 0 && !none);
        switch (first(u8'a', true)) { case 97: int inner = 1; [[fallthrough]]; default: }
    }"#;

/// gcc reads each, at worst with a warning.
const ACCEPTED: [&str; 18] = [
    "#include <emmintrin.h>\nint f(__m128i *p) { return _mm_movemask_epi8(_mm_loadu_si128(p)); }",
    "f(a, b) char *b; { return g(a, b); } static x; main() { return f(1, \"\") + x; }",
    "typedef int T; int f(T T) { return T; } int g(void) { T: { long T = 1; return T * T; } }",
    "int f(int (*)(int), int[*][*]); void (*signal_like(int, void (*)(int)))(int);",
    "int f(long *p, int n) { char *c = p; int *q = n; return c == p || q == n ? q : 0; }",
    "struct empty {} none[3] = {1, 2}; int few[1] = {1, 2}, one = {{1}, 2}; char s[2] = \"abc\";",
    "struct tm; struct tm *now; struct tm { int own; }; int f(void) { return now->own; }",
    "#include <time.h>\nstatic int time; static int clock(int n) { return n + time; }",
    "#include <stdio.h>\ntypedef int FILE; static char *getline(FILE n) { return 0; }",
    "extern inline int f(void) { return 1; } int f(void) { return 2; }",
    "int f(int n) { static void *to[] = {&&a, &&b}; goto *to[n & 1]; a: return 1; b: return 2; }",
    "int f(int n) { return ({ __label__ out; if (n) goto out; n++; out: n; }); }",
    "int f(int n) { asm volatile(\"\" : \"+r\"(n) : \"m\"(n) : \"memory\"); return n; }",
    "int f(int n) { int inner(int m) { return n + m; } return inner(1); }",
    "double f(double _Complex z) { return __real__ (z * 2i); } _Complex float unit = 1.0fi;",
    "typedef int four __attribute__((vector_size(16))); four v = {1}; int f() { return v[0]; }",
    "typedef union { int *i; long *l; } any __attribute__((transparent_union)); void g(any);
     void f(int n) { g(&n); g((any)&n); }",
    "extern char start[]; void hook(void) __attribute__((weak)); long table[] = {(long)start + 1};",
];

#[test]
fn c23_is_read() {
    assert_eq!(run(C23, &[]).ending, Ending::Finished);
}

#[test]
fn old_c_and_extensions_are_read() {
    ACCEPTED.iter().for_each(|text| drop(read(text)));
}

#[test]
fn errors_name_their_cause() {
    const BEFORE: &str = "struct s { int a, bits : 2; } v, *p; struct later *q; const int c = 1;\n";
    for (text, message) in [
        ("int n = rand();", "9: the initializer of a static object must be constant"),
        ("void f() { v.b; }", "14: `struct s` has no member `b`"),
        ("void f() { p.a; }", "14: `struct s *` is a pointer, so its member `a` needs `->`"),
        ("void f() { v->a; }", "12: this must be a pointer, not `struct s`"),
        ("void f() { q->a; }", "15: `struct later` is not defined, so it has no member `a`"),
        ("void f() { q++; }", "12: this points to the incomplete type `struct later`"),
        ("void f() { v + 1; }", "12: this operator cannot take `struct s` and `int`"),
        ("void f() { p = 1.0; }", "16: `double` cannot be converted to `struct s *`"),
        ("void f() { c = 2; }", "12: this is `const`, and cannot be assigned to"),
        ("void f() { &v.bits; }", "12: a bit-field has no address"),
        ("void f() { if (v) v.a = 1; }", "16: this must be a number or a pointer, not `struct s`"),
        ("void f() { c(); }", "12: this must be a function, not `int`"),
        ("void f() { int n = f(); }", "20: this has no value"),
        (
            "void f(int n) { goto in; int a[n]; in:; }",
            "22: this jumps into the scope of an array of variable length",
        ),
        (
            "struct later w;",
            "14: `w` has the incomplete type `struct later`, so its size is not known",
        ),
        ("struct t { struct t inner; };", "21: this member has the incomplete type `struct t`"),
        ("struct t { char a : 9; };", "21: this is wider than `char`"),
        ("struct s { long a; };", "8: `struct s` is defined twice"),
        ("union s *u;", "7: `s` is the tag of another kind of type, `struct s`"),
        ("long c;", "6: `c` is already declared, with the type `const int`"),
        ("int a[2] = {[2] = 1};", "14: this index is outside the array"),
        ("char a[1l << 59];", "6: this object is too large: 2^48 bytes or more"),
        ("f(a, a) int a; {}", "6: `a` is already declared"),
        ("char a[1 - 2];", "8: this length is negative"),
        (
            "int a[1l << 40][1l << 40];",
            "5: this type is too large: 1152921504606846976 bytes or more",
        ),
        ("int a[] = {[0 ... 1l << 40] = 1};", "31: initializers can repeat at most 1048576 values"),
        ("int n = _Generic(p, int: 1);", "9: this has no case for `struct s *`"),
        ("_Static_assert(sizeof v == 1, \"big\");", "16: this static assertion fails: big"),
    ] {
        assert_eq!(errors(&format!("{BEFORE}{text}")), [format!("2:{message}")], "{text}");
    }
}

#[test]
fn words_of_other_compilers_get_a_hint() {
    for (text, word) in [
        ("__no_init volatile char port;", "-D__no_init="),
        ("static __forceinline int f(void) { return 1; }", "-D__forceinline="),
        ("char __far *p;", "-D__far="),
        ("void __interrupt tick(void) {}", "-D__interrupt="),
        ("void tick(void) __interrupt(1) {}", "'-D__interrupt(...)='"),
        ("const char text[] PROGMEM = \"\";", "-DPROGMEM="),
        ("struct s { __IO int data; };", "-D__IO="),
        ("API int f(void);", "-DAPI="),
        ("char port @ 0x25;", "-D"),
    ] {
        assert!(errors(text)[0].contains(word), "{text}: {:?}", errors(text));
    }
}

#[test]
fn units_are_linked() {
    let shared = "struct pair { char a; long b; }; inline int one(void) { return 1; } int common;";
    let main = "extern int table[]; static int own = 1; struct pair swap(struct pair);
        __attribute__((weak)) int hook(void) { return 0; }
        int main(void) {
            common = 3, undeclared(258);
            return table[2] + own + hook() + swap((struct pair){5, 6}).a + common + one();
        }";
    let other = "int table[] = {0, 0, 100}; static int own = 20; int hook(void) { return own; }
        struct pair swap(struct pair p) { return (struct pair){p.b, p.a}; }
        void undeclared(char c) { common *= c; }";
    let folder = Folder::new()
        .file("a.c", [shared, main].concat())
        .file("b.c", [shared, other].concat())
        .file("c.c", "int hook(void) { return 2; }");
    let ran = folder.run(["run", "--format", "json", "--link", "a.c", "b.c"]);
    assert_eq!(ran.json()["exit_code"], "134", "{}", ran.errors);
    let clash = folder.run(["check", "--format", "concise", "--link", "a.c", "b.c", "c.c"]);
    let said = clash.out + &clash.errors;
    assert!(said.contains("c.c:1:5: error[link]: multiple definition of `hook`"), "{said}");
    assert_eq!(clash.status, 2);
}

#[test]
fn types_that_typedefs_pile_up_have_a_limit() {
    with_large_stack(|| {
        for (step, count) in [("typedef t$ t@[1];", 12_000), ("typedef void t@(t$ *, t$ *);", 80)] {
            let line =
                |n: usize| step.replace('$', &n.to_string()).replace('@', &(n + 1).to_string());
            let text = format!("typedef int t0;{}", (0..count).map(line).collect::<String>());
            assert!(errors(&text)[0].contains("too many parts"), "{step}");
        }
    });
}

#[test]
fn an_operand_that_is_used_twice_is_evaluated_once() {
    let nest = ["(".repeat(60), "3".into(), " ?: 2)".repeat(60)].concat();
    let text = format!("int kept = {nest}; int main(void) {{ assert(kept == {nest}); }}");
    with_large_stack(move || assert_eq!(run(&text, &[]).ending, Ending::Finished));
}

/// Names for names and operators for operators keep the syntax, so these edits reach the typing.
#[test]
fn programs_with_swapped_words_cause_no_panic() {
    let class = |piece: &str| match piece.chars().next() {
        Some(first) if first.is_alphanumeric() || first == '_' => 1,
        Some(first) if "+-*/%&|^<>=,".contains(first) => 2,
        _ => 0,
    };
    let whole = include_str!("programs/types.c");
    let (mut read, rounds) = (0, seeds(150));
    for seed in 0..rounds {
        let mut rng = fastrand::Rng::with_seed(seed);
        let original = match rng.u8(..10) {
            0 => whole,
            1 => C23,
            _ => ACCEPTED[rng.usize(..ACCEPTED.len())],
        };
        let characters: Vec<&str> = original.split_inclusive(|_| true).collect();
        let words = characters.chunk_by(|a, b| class(a) == 1 && class(b) == 1);
        let mut pieces: Vec<String> = words.map(<[&str]>::concat).collect();
        for _ in 0..rng.u8(1..4) {
            let of_class = |wanted| {
                (0..pieces.len()).filter(|&at| class(&pieces[at]) == wanted).collect::<Vec<_>>()
            };
            let places = of_class(1 + u8::from(rng.u8(..4) == 0));
            if let (Some(&to), Some(&from)) = (rng.choice(&places), rng.choice(&places)) {
                pieces[to] = pieces[from].clone();
            }
        }
        let text = pieces.concat();
        let outcome = std::panic::catch_unwind(|| try_read(&text).is_ok());
        read += u64::from(outcome.unwrap_or_else(|_| panic!("a panic on seed {seed}:\n{text}")));
    }
    assert!(rounds / 20 < read && read < rounds, "{read} of {rounds} were read");
}
