// Reads a decimal number, and refuses one that is too large. The test forgets the last digit.
// expect: clean
#include <limits.h>
#include <stdio.h>

int main(void) {
  int number = 0, next;
  while ((next = getchar()) >= '0' && next <= '9') {
    int digit = next - '0';
    if (number > INT_MAX / 10) {
      fputs("too large\n", stderr);
      return 1;
    }
    number = 10 * number + digit; // expect: fails, run 50 49 52 55 52 56 51 54 52 56 fails
  }
  printf("%d\n", number); // expect: run 52 50 10 gives number = 42
  return 0;
}
