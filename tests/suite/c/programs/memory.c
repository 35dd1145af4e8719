#include <assert.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct point { short x, y; };
struct shape { struct point corners[2]; const char *name; unsigned sides : 3; int tilt : 5; _Bool is_full; };
union word { uint32_t whole; unsigned char bytes[4]; float real; };
struct text { size_t length; char letters[]; };

static int primes[] = {2, 3, 5, 7}, *const third = &primes[2];
static struct shape box = {{{1, 2}, [1].y = 4}, "box" + 1, 4, -3, 1};
static uintptr_t where = (uintptr_t)&primes[1];
static int log_[8], logged;

static int twice(int x) { return 2 * x; }
static int negated(int x) { return -x; }
static int (*const operations[])(int) = {twice, negated, abs};

static struct point moved(struct point p, int by) {
  p.x += by;
  return p;
}

static double total(const char *kinds, ...) {
  va_list list, again;
  double sum = 0;
  va_start(list, kinds);
  va_copy(again, list);
  for (; *kinds; kinds++)
    sum += *kinds == 'i'   ? va_arg(list, int)
           : *kinds == 'd' ? va_arg(list, double)
           : *kinds == 's' ? strlen(va_arg(list, char *))
                           : va_arg(list, struct point).y;
  sum += va_arg(again, int);
  va_end(again);
  va_end(list);
  return sum;
}

static int say(char *to, size_t size, const char *format, ...) {
  va_list list;
  va_start(list, format);
  int length = vsnprintf(to, size, format, list);
  va_end(list);
  return length;
}

static void note(int *which) { log_[logged++] = *which; }
#define NOTED __attribute__((cleanup(note)))

static int scopes(void) {
  NOTED int outer = 1;
  for (int i = 0;; i++) {
    NOTED int inner = 2 + i;
    if (i == 0) continue;
    if (i == 1) goto out;
  }
out:
  return logged;
}

static int interpret(const char *code) {
  static void *const steps[] = {&&stop, &&add, &&times};
  int value = 0;
  goto *steps[*code++ - '0'];
add:
  value += 3;
  goto *steps[*code++ - '0'];
times:
  value *= 2;
  goto *steps[*code++ - '0'];
stop:
  return value;
}

static int trace(int n, int grid[n][n]) {
  int sum = 0;
  for (int(*row)[n] = grid; row < grid + n; row++) sum += (*row)[row - grid];
  return sum;
}

static void records(void) {
  struct point a = {1, 2}, b = moved(a, 5), c;
  c = a.x ? moved(b, 1) : a;
  assert(a.x == 1 && b.x == 6 && c.x == 7 && moved(c, 2).x == 9);
  assert(box.corners[1].x == 0 && box.corners[1].y == 4 && *box.name == 'o');
  assert(box.tilt == -3 && (box.sides += 5) == 1 && box.tilt-- == -3 && box.tilt == -4);
  assert(box.is_full++ == 1 && box.is_full == 1);
  struct shape copy = {.name = "a", .corners[1] = b, .tilt = a.y};
  assert(copy.corners[1].x == 6 && !copy.corners[0].y && copy.tilt == 2 && !copy.sides);
  union word w = {.real = 1};
  assert(w.whole == 0x3f800000 && w.bytes[3] == 0x3f);
  assert(((struct point[]){{1, 2}, {3, a.y}})[1].y == 2);
  assert((size_t) & ((struct shape *)0)->name == offsetof(struct shape, name));
}

static void pointers(void) {
  int *p = primes, *q = p++, **handle = &p;
  assert(*p++ == 3 && p == third && p - q == 2 && q < p && (*handle)[-1] == 3);
  assert(*(int *)where == 3 && (int *)((uintptr_t)p + sizeof *p) == primes + 3);
  p = q = p + 1;
  assert(*p == 7 && (void *)p != (void *)&box && (p ?: primes) == q);
  int cells[3] = {0}, at = 0;
  cells[at++] += 4;
  assert(cells[0] == 4 && at == 1);
  assert(operations[0](4) == 8 && (*operations[1])(4) == -4 && operations[2](-6) == 6);
}

static void lifetimes(void) {
  int side = 2, grid[side][side], *kept = 0;
  for (int i = 0; i < 4; i++) grid[i / 2][i % 2] = i;
  assert(trace(side, grid) == 3 && sizeof grid == 4 * sizeof(int));
  assert(scopes() == 2 && logged == 3 && log_[0] == 2 && log_[1] == 3 && log_[2] == 1);
again:
  if (kept) assert(*kept == 8);
  int late = 8;
  if (!kept) {
    kept = &late;
    goto again;
  }
  char *room = __builtin_alloca(side);
  room[1] = 1;
  struct text *t = malloc(sizeof *t + 3);
  if (!t) return;
  memcpy(t->letters, "ab", 3);
  assert(t->letters[room[1]] == 'b');
  free(t);
}

static void numbers(void) {
  float third = 1.0f / 3;
  double nan = 0.0 / (third - third);
  assert(third != 1.0 / 3 && (int)(-third * 8) == -2 && !(nan == nan) && -0.0 == 0);
  assert(third++ < 1 && third > 1);
  int sum;
  assert(__builtin_add_overflow(2147483647, 1, &sum) && sum < 0);
  assert(__builtin_clz(5) == 29 && __builtin_ctzl(1L << 40) == 40 && __builtin_ffs(0) == 0);
  assert(__builtin_parity(7) == 1 && __builtin_clrsb(-1) == 31 && __builtin_bswap16(1) == 256);
  char *end, line[12];
  assert(strtol(" -12x", &end, 10) == -12 && *end == 'x' && strtoul("-1", 0, 0) == -1UL);
  assert(snprintf(line, 4, "%d|%s", 12, "abc") == 6 && !strcmp(line, "12|"));
  assert(sprintf(line, "%%%#o%+3hhd%.1s", 8, 300, "xy") == 8 && !strcmp(line, "%010+44x"));
  assert(say(line, sizeof line, "%.1f%c", 2.25 + 0.5, '!') == 4 && line[3] == '!');
  assert(total("idsp", 1, 0.5, "abc", (struct point){0, 7}) == 12.5);
  assert(interpret("12120") == 18);
}

int main(void) {
  records();
  pointers();
  lifetimes();
  numbers();
}
