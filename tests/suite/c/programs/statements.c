/* Control flow, scopes and storage. */
#include <assert.h>

typedef int count;
extern int total;
int total, limit = 3;

static int next(void) {
  static int calls = 10;
  return calls++;
}

static int kind(char letter) {
  int score = 0;
  switch (letter) {
  default:
    score = 100;
  case 'a':
    score += 1;
    break;
  case '0' ... '9':
    return 2;
  case -1: {
    for (;;)
      switch (score++)
      case 3:
        goto done;
  }
  }
done:
  return score;
}

static int unrolled(int n) {
  int done = 0, rounds = (n + 2) / 3;
  switch (n % 3) {
  case 0:
    do {
      done++;
    case 2:
      done++;
    case 1:
      done++;
    } while (--rounds > 0);
  }
  return done;
}

old_style(a, b) char a, b;
{ return a - b; }

int main(void) {
  assert(next() == 10);
  assert(next() == 11 && total == 0);
  assert(kind('a') == 1 && kind('5') == 2 && kind('z') == 101 && kind(255) == 4);
  assert(unrolled(7) == 7 && unrolled(9) == 9 && old_style(300, 4) == 40 && later(2) == 4);

  int i = 5;
  goto inside;
  while (i < 8) {
    total += 10;
  inside:
    i++;
  }
  assert(total == 20);

  for (count i = 0; i < limit; i++) {
    if (i == 1) continue;
    int count = 2, total = count * i;
    { extern int total; total++; }
    assert(total == 2 * i);
  }
  assert(i == 8 && total == 22);

  do {
    if (i--) continue;
    total = 0;
  } while (i > 5);
  if (i == 5) if (total == 0) i = 1; else i = 2;
  assert(i == 2);
  return 0;
}

int later(int x) { return x ? 2 + later(x - 1) : 0; }
