/* The preprocessor. */
#include <assert.h>
#include <limits.h>

#define TWICE(x) ((x) + (x))
#define GLUE(a, b) a##b
#define JOIN(a, b) GLUE(a, b)
#define TEXT(x) #x
#define EXPANDED_TEXT(x) TEXT(x)
#define ONE 1
#define NOTHING
#define THIRD(a, b, c, ...) c
#define COUNT(...) THIRD(__VA_ARGS__, 2, 1, 0)
#define SOME(first, rest...) COUNT(first, ##rest)
#define MAYBE(first, ...) first __VA_OPT__(+ 10)
#define APPLY(f) f
#define THREE(a, b, c) a ## b ## c
#define SPLIT 1 + \
  2 /* a comment that
  goes on */ + 3
#define NOT_A_CALL (4)

#if !defined(ONE) || defined NEVER || NEVER + 0
#error not here
#elif -1 < 0u || INT_MAX + 1 < 0 || (0 && 1 / 0)
#error not here either
#elif ONE ? 'a' == 97 : 1 / 0
#define CHOSEN 3
#if 0
#if nonsense (
don't mind this
#else
#error nor here
#endif
#endif
#else
#error still not here
#endif

int self = 1, ping = 2, pong = 3, ONE2 = 7;
int shadow(int x) { return x; }
#define self (self + 1)
#define ping pong
#define pong ping
#define shadow(x) shadow(x + 1)

int main(void) {
  assert(TWICE(TWICE(ONE)) == 4 && GLUE(ONE, 2) == 7 && JOIN(ONE, 2) == 12);
  assert(GLUE(, 5) == 5 && GLUE(6, ) == 6 && THREE(1, , 3) == 13 && THREE(, , 4) == 4);
  assert(sizeof TEXT(ONE) == 4 && sizeof EXPANDED_TEXT(ONE) == 2 && sizeof TEXT( a  + "b" ) == 8);
  assert(COUNT(x) == 1 && COUNT(x, (y, z)) == 2 && SOME(x) == 1 && SOME(x, y) == 2);
  assert(MAYBE(1) == 1 && MAYBE(1, x) == 11 && APPLY(TWICE)(NOTHING 3) == 6);
  assert(self == 2 && ping == 2 && pong == 3 && shadow(shadow(0)) == 2 && TWICE(self) == 4);
  assert(SPLIT == 6 && NOT_A_CALL == 4 && CHOSEN == 3 && __LINE__ > 50);
  int TWICE = 5; // A backslash continues a comment. \
  TWICE = 6;
#undef ONE
  int ONE = TWICE;
  assert(ONE == 5);
  return 0;
}
