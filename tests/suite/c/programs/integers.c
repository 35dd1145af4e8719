/* Literals, conversions and operators. */
#include <assert.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum colour { RED, GREEN = 5, BLUE };
enum sign { BELOW = -1, ABOVE = 1 };
enum { TOP_BIT = 1 << 31, WIDE = 1L << 40 };
typedef unsigned char byte;
typedef int small __attribute__((mode(QI)));

static void literals(void) {
  assert(010 == 8 && 0x1e == 30 && 0b101 == 5 && 'a' == 97 && '\n' == 10);
  assert('\377' == -1 && '\x41' == 'A' && 'ab' == 24930 && L'\x100' == 256 && '\'' == 39);
  assert(sizeof 2147483647 == 4 && sizeof 2147483648 == 8 && sizeof 0x80000000 == 4);
  assert(-2147483648 < 0 && -0x80000000 > 0 && -1ul == ULONG_MAX && sizeof 1ll == 8);
  assert(sizeof "a\0b" "c" == 5 && sizeof 'a' == 4 && sizeof(bool) == 1);
  assert(INT_MIN + 1 == -INT_MAX && UINT32_MAX + 1 == 0 && INT64_C(1) << 40 == WIDE);
  assert((int)(0.25 * 32768) == 8192 && (int)-2.9 == -2 && (bool)0.5 && (int)1e3 == 1000);
}

static void conversions(int minus_one) {
  unsigned one = 1;
  byte full = minus_one;
  bool flag = 256 * minus_one;
  small tiny = 200 * -minus_one;
  assert(minus_one > one && minus_one < (long)one && minus_one < full && flag == 1);
  assert(full + full == 510 && (byte)(full + 1) == 0 && ~full == -256 && -one == UINT_MAX);
  assert((minus_one ? minus_one : one) == UINT_MAX && sizeof(1 ? full : full) == 4);
  assert((int16_t)40000 == -25536 && (uint64_t)minus_one == UINT64_MAX && tiny == -56);
  assert((unsigned __int128)UINT64_MAX * UINT64_MAX >> 64 == UINT64_MAX - 1);
  enum colour colour = minus_one;
  enum sign sign = minus_one;
  assert(colour > 0 && sign < 0 && BLUE == 6 && TOP_BIT < 0);
}

static void operators(int seven) {
  assert(-seven / 2 == -3 && -seven % 2 == -1 && seven % -2 == 1 && -seven >> 1 == -4);
  assert(1 + 2 * 3 << 1 == 14 && (seven & 3 == 3) == 1 && (3 > 2 > 1) == 0);
  assert(abs(-seven) == 7 && (0 ?: seven) == 7 && (seven ? 1 : 0 ? 2 : 3) == 1);
  byte level = 250;
  assert((level += 10) == 4 && level-- == 4 && (level <<= 7) == 128 && (level /= -1) == 128);
  bool flag = 0;
  flag--, flag++;
  assert(flag == 1);
  int x, y;
  x = y = seven;
  assert(x++ == 7 && x == 8 && --y == 6 && sizeof(x++) == 4 && x == 8);
  assert(({ int twice = 2 * x; twice + 1; }) == 17);
}

int main(void) {
  literals();
  conversions(-1);
  operators(7);
  return 0;
}
