/* Types, constants and initializers: what is settled before the program runs. */
#include <assert.h>
#include <math.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define IS(e, T) _Static_assert(__builtin_types_compatible_p(__typeof__(e), T), #e)
#define HOLDS(e) _Static_assert(e, #e)

IS(2147483648, long);
IS(0x80000000, unsigned);
IS(1ul + 1ll, unsigned long long);
IS(1u + 1l, long);
IS('a', int);
IS(u'a', unsigned short);
IS(1.0f * 2, float);
IS(1.0f * 2.0, double);
IS(1 ? (int *)0 : (void *)0, int *);
IS(1 ? (const int *)0 : (void *)8, const void *);
IS((char)1 << 40l, int);
IS("ab" L"c", int[4]);
HOLDS(sizeof "é" == 3 && sizeof u"😀" == 6 && sizeof U"😀" == 8);
HOLDS('\377' == -1 && 'ab' == 0x6162);
HOLDS((int)(0x1.8p1 * 1.5) == 4 && (int)-2.9 == -2);
HOLDS(__builtin_clz(1) == 31 && __builtin_bswap16(0x1234) == 0x3412);
HOLDS(_Generic("", char *: 1, default: 0) && _Generic((const int)0, int: 1, default: 0));

typedef enum sign sign_t;
enum sign { DOWN = -1, UP = 1 };
enum __attribute__((packed)) small { TINY = 200 };
enum wide { BIG = 1ul << 40 };
HOLDS((sign_t)-1 < 0 && sizeof(enum small) == 1 && sizeof BIG == 8);

struct bits { unsigned low : 3; int mid : 5; unsigned long wide : 40; _Bool flag : 1; };
struct __attribute__((packed)) wire { char kind; uint32_t length; };
struct nest { char tag; union { short half; struct { char lo, hi; }; }; long list[2]; };
struct open { int count; short rest[]; };
typedef int loose __attribute__((aligned(1)));
#pragma pack(push, 2)
struct two { char c; long l; };
#pragma pack(pop)
HOLDS(sizeof(struct bits) == 8 && sizeof(struct wire) == 5 && sizeof(struct two) == 10);
HOLDS(offsetof(struct nest, hi) == 3 && offsetof(struct nest, list[1]) == 16);
HOLDS((size_t) & ((struct nest *)0)->list == 8 && sizeof(struct { char c; loose i; }) == 5);

static int sparse[] = {[4] = 1, 2, [1 ... 2] = 7};
static struct nest elided[] = {1, 2, 3, 4, 5, [2].hi = 6, 8};
static struct nest replaced = {.list = {1, 2}, .list = {3}, .half = 0x101, .lo = 2};
static char rows[][3] = {"abc", {"d"}, [1][2] = 'e'};
static const struct wire model = {1, 2};
static struct wire copies[] = {model, (struct wire){3, 4}};
static struct open flexible = {2, {5, 6}};
static int *middle = &sparse[5] - 1, *unnamed = (int[]){8, 9};
static const char *tail = "hello" + 2;
static double third = 1.0 / 3;
extern int later[];
int later[3], tentative, tentative = 4;
HOLDS(sizeof sparse == 24 && sizeof elided == 72 && sizeof rows == 6 && sizeof later == 12);

static int old_style(a, b, c) char b; float c; { return a + b + (int)c; }
static int real(int x) { return x + 1; }
int other_name(int) __attribute__((alias("real")));
static struct nest made(int n) { return (struct nest){.list[1] = n}; }
static void count(int **counter) { ++**counter; }

static long sum(int n, ...) {
  va_list list;
  va_start(list, n);
  long total = va_arg(list, int);
  total += va_arg(list, long);
  total += (long)va_arg(list, double);
  va_end(list);
  return total + n;
}

static size_t row_size(int n, int rows[][n]) { return sizeof *rows; }

static void initializers(void) {
  assert(sparse[0] == 0 && sparse[2] == 7 && sparse[5] == 2);
  assert(elided[0].half == 2 && elided[0].list[1] == 4 && elided[1].tag == 5);
  assert(elided[2].hi == 6 && elided[2].list[0] == 8);
  assert(replaced.list[0] == 3 && replaced.list[1] == 0 && replaced.half == 2);
  assert(memcmp(rows, "abcd\0e", 6) == 0);
  assert(copies[0].length == 2 && copies[1].kind == 3 && flexible.rest[1] == 6);
  assert(*middle == 1 && unnamed[1] == 9 && *tail == 'l' && third * 3 == 1 && tentative == 4);
  int n = 3;
  struct nest first = {n}, pair[2] = {first, {.hi = n}};
  assert(pair[0].tag == 3 && pair[1].half == 0x300 && made(n).list[1] == 3);
}

static void conversions(void) {
  struct bits bits = {9, 17, -1, 2};
  IS(+bits.low, int);
  assert(bits.low == 1 && bits.mid == -15 && bits.flag == 1 && bits.low - 2 < 0);
  assert(bits.wide + 1 == 0 && (bits.low += 7) == 0);
  assert(old_style(1, 258, 2.5) == 5 && other_name(1) == 2 && sum(1, 'a', 2l, 3.5f) == 103);
  int n = 0, grid[2][5];
  assert((n++ ?: 7) == 7 && (n++ ?: 7) == 1 && 1[sparse] == 7);
  assert(sizeof(char[n++]) == 2 && n == 3 && row_size(5, grid) == 20);
  {
    int *counter __attribute__((cleanup(count))) = &n;
  }
  assert(n == 4);
}

static void built_ins(void) {
  int word = INT32_MAX, expected = 1;
  assert(__atomic_fetch_add(&word, 2, __ATOMIC_SEQ_CST) == INT32_MAX && word == INT32_MIN + 1);
  assert(!__atomic_compare_exchange_n(&word, &expected, 5, 0, 5, 5) && expected == word);
  assert(__sync_val_compare_and_swap(&word, expected, 5) == expected && word == 5);
  assert(__builtin_mul_overflow(word, INT32_MAX, &word) && !__builtin_sadd_overflow(1, 2, &word));
  double zero = 0;
  assert(isnan(zero / zero) && isinf(-1 / zero) && !isfinite(HUGE_VAL) && signbit(-zero));
  assert(__builtin_expect(word, 0) == 3 && __builtin_constant_p(1 + 1));
  assert(strcmp(__func__, "built_ins") == 0);
}

int main(void) {
  initializers();
  conversions();
  built_ins();
}
