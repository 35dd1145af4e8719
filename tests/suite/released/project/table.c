#include <assert.h>
#include "slots.h"

int main(void) {
  int table[SLOTS] = {0};
  int i;
  for (i = 0; i < SLOTS; i++) table[i] = i;
  assert(i == LAST + 1);
  return table[i - STEP];
}
