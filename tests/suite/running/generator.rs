//! Random C programs with pointers, records, floats and the heap, some of which are faulty.
//!
//! A fault misses by one element or meets a pointer that is null or stale, so that a sanitizer sees
//! it too. Each statement is a line with one effect, and nothing reads padding or an address.

use fastrand::Rng;
use impcheck::RunOptions;

/// `@` ends each name that the linker sees, and `#` starts each statement that can fail.
const DECLARATIONS: &str = "\
struct flags@ { unsigned low : 3; int mid : 6; _Bool on : 1; unsigned wide : 17; };
union word@ { unsigned whole; unsigned short halves[2]; signed char bytes[4]; };
struct node@ { int key; int items[4]; int after; struct node@ *next; struct flags@ flags; double weight; };
struct __attribute__((packed)) tight@ { char tag; unsigned value; short rest; };
unsigned sum@;
int table@[8] = {3, 1, 4, 1, 5};
struct node@ root@ = {7, {1, 2}, 0, 0, {1, -2, 1, 9}, 0.5};
int *shared@ = table@ + 2;
static const char *const names@[] = {\"\", \"one\", \"three\", \"seventeen\"};
static unsigned twice@(int *p, unsigned i) { # return 2u * p[i & 1]; }
static unsigned bump@(int *p, unsigned i) { # return p[i & 3] ^= 5; }
static unsigned keep@(int *p, unsigned i) { shared@ = p; return i + 1; }
static unsigned (*const actions@[])(int *, unsigned) = {twice@, bump@, keep@};
static struct node@ with_key@(struct node@ n, int key) { n.key = key; return n; }
static unsigned walk@(const struct node@ *n, int depth) {
  # unsigned key = n && depth ? n->key : 0;
  # return n && depth ? key + walk@(n->next, depth - 1) : 0;
}
static void exchange@(int **a, int **b) { int *kept = *a; *a = *b; *b = kept; }
";

const LOCALS: &str = "\
unsigned a = unknown(), b = unknown(), c = 2;
int local[8] = {9, 8, 7}, grid[3][4] = {{0}}, *heap = calloc(4, sizeof *heap);
int *p = local, *q = table@;
char text[8] = \"ab\";
double real = 1.5;
float single = 0.25f;
union word@ word = {0x01020304};
struct tight@ tight = {1, 2, 3};
struct node@ own = {0}, *n = &own, *m = &root@;
unsigned (*action)(int *, unsigned) = twice@;
if (!heap) return 1;
";

/// In these, `V` is a variable, `E` an expression, `I` an index below 4, `P` a pointer to four
/// integers, `N` a pointer to a record, `L` an integer in memory, and `K` a small constant.
const STATEMENTS: &[&str] = &[
    "V = E;",
    "V = unknown();",
    "V = L;",
    "V = L;",
    "V = L;",
    "L = E;",
    "L = E;",
    "L = E;",
    "L ^= K;",
    "p = P;",
    "q = P;",
    "shared@ = P;",
    "exchange@(&p, &q);",
    "n = N;",
    "m = N;",
    "n->next = N;",
    "if (n->next) n = n->next;",
    "V = walk@(N, 3);",
    "own = *N;",
    "own = with_key@(*N, K);",
    "V = action(P, V);",
    "action = actions@[V % 3];",
    "V = actions@[V % 3](P, K);",
    "memset(P, K, 4 + 4 * (I));",
    "memmove(P, P, 4 + 4 * (I));",
    "memcpy(&word, P, sizeof word);",
    "memcpy(&q, &p, sizeof p);",
    "p = (int *)(unsigned long)P;",
    "p = (int *)((char *)(P + 1) - 4);",
    "V = (local + (I)) - local;",
    "V = p == q;",
    "V = n == m;",
    "V = strlen(text);",
    "strcpy(text, names@[V % 3]);",
    "V = strcmp(text, names@[I]) > 0;",
    "text[I] = 'a' + K;",
    "snprintf(text, sizeof text, \"%u\", V);",
    "real = real * 0.5 + (V & 255);",
    "single = real / 3;",
    "real = single - (int)(V & 7);",
    "V = (int)real;",
    "V = real > single;",
    "n->weight = real;",
    "real = m->weight;",
    "for (int *r = local; r < local + K; r++) V += *r;",
    "{ struct node@ *fresh = calloc(1, sizeof *fresh); if (!fresh) return 1; fresh->next = N; n = fresh; }",
    "{ int *more = calloc(4 + (V & 1), sizeof *more); if (!more) return 1; heap = more; }",
    "{ int inner[4] = {K, K}; V = bump@(inner, V); }",
    "{ int row[(V & 3) + 1]; row[0] = K; V = row[0] + sizeof row; }",
];

const RISKS: &[&str] = &[
    "free(heap);",
    "V = heap[V % 5];",
    "heap[(int)(V % 4) - 1] = K;",
    "local[V % 9] = K;",
    "V = P[V % 5];",
    "n = n->next;",
    "{ int inner[4] = {K}; q = inner; }",
    "strcpy(text, names@[I]);",
    "free(p);",
    "memset(heap, 0, 14 + (I));",
    "V = (int)(real * 1e8);",
    "V = grid[V % 4][K & 3];",
    "V = K / (V & 3);",
    "{ int *more = realloc(heap, 32); if (!more) return 1; heap = more; }",
];

const PLACES: &[&str] = &[
    "P[I]",
    "P[I]",
    "*P",
    "local[V & 7]",
    "table@[K]",
    "grid[V % 3][I]",
    "N->key",
    "N->items[I]",
    "own.after",
    "N->flags.low",
    "N->flags.mid",
    "own.flags.on",
    "root@.flags.wide",
    "word.whole",
    "word.halves[V & 1]",
    "word.bytes[I]",
    "((unsigned char *)P)[V & 15]",
    "((short *)P)[K]",
    "tight.value",
    "tight.rest",
];

const POINTERS: &[&str] = &[
    "p",
    "q",
    "p",
    "q",
    "heap",
    "shared@",
    "local",
    "(local + 4)",
    "(table@ + (I))",
    "N->items",
    "grid[1]",
];
const RECORDS: &[&str] = &["n", "m", "n", "(&own)", "(&root@)"];
const EXPRESSIONS: &[&str] =
    &["V", "K", "V + K", "V ^ V << K", "V * 2654435761u", "V >> K", "V % 7", "V < V", "-V"];
const INDICES: &[&str] = &["V & 3", "V % 4", "0", "1", "3"];
const TESTS: &[&str] = &["V & 1", "V < K", "V % 3 == 1", "p != q", "n == m", "real < 2"];

/// The program's text, with its marks.
pub struct Sample(String);

impl Sample {
    pub fn new(seed: u64) -> Sample {
        let mut writer = Writer {
            random: Rng::with_seed(seed),
            text: format!("{DECLARATIONS}int main@(void) {{\n{LOCALS}"),
        };
        let count = writer.random.usize(6..28);
        writer.statements(count, 0);
        Sample(
            writer.text
                + "sum@ += a ^ b ^ c ^ word.whole ^ own.key ^ local[1] ^ table@[2];\nreturn 0;\n}\n",
        )
    }

    /// It needs `<stdlib.h>`, `<string.h>`, `<stdio.h>` and `unknown`.
    pub fn text_with(&self, suffix: &str, before_statement: &str) -> String {
        self.0.replace('@', suffix).replace("# ", before_statement)
    }

    /// With the headers on its first lines, of which there are [`HEADER_LINES`].
    pub fn text(&self) -> String {
        format!(
            "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\nint unknown(void);\n{}",
            self.text_with("", "")
        )
    }
}

pub const HEADER_LINES: u32 = 4;

pub fn run_options(seed: u64) -> RunOptions {
    let (mut random, mut options) = (Rng::with_seed(seed), RunOptions::default());
    let mut input = || if random.bool() { random.i32(0..9) } else { random.i32(..) };
    options.inputs = (0..12).map(|_| input().into()).collect();
    options
}

struct Writer {
    random: Rng,
    text: String,
}

impl Writer {
    fn statements(&mut self, count: usize, depth: u32) {
        for _ in 0..count {
            let inner = self.random.usize(1..4);
            match self.random.u8(..if depth < 2 { 20 } else { 17 }) {
                0 => self.line("# ", RISKS),
                1..=3 => self.line("", &["sum@ = sum@ * 31 + V;"]),
                4..=16 => self.line("# ", STATEMENTS),
                17 => {
                    self.line(
                        "",
                        &[
                            "for (int i = 0; i < 3; i++, c += i) {",
                            "for (unsigned i = V & 3; i > 0; i--) {",
                        ],
                    );
                    self.statements(inner, depth + 1);
                    self.text += "}\n";
                }
                _ => {
                    self.line("", &["if (T) {"]);
                    self.statements(inner, depth + 1);
                    self.text += "} else {\n";
                    self.statements(inner - 1, depth + 1);
                    self.text += "}\n";
                }
            }
        }
    }

    fn line(&mut self, start: &str, patterns: &[&str]) {
        self.text += start;
        self.expand(patterns);
        self.text.push('\n');
    }

    fn expand(&mut self, patterns: &[&str]) {
        for letter in patterns[self.random.usize(..patterns.len())].chars() {
            match letter {
                'V' => self.expand(&["a", "b", "c"]),
                'K' => self.expand(&["1", "2", "3", "5", "7"]),
                'E' => self.expand(EXPRESSIONS),
                'I' => self.expand(INDICES),
                'L' => self.expand(PLACES),
                'N' => self.expand(RECORDS),
                'P' => self.expand(POINTERS),
                'T' => self.expand(TESTS),
                _ => self.text.push(letter),
            }
        }
    }
}
