#include <assert.h>
#include "slots.h"

int main(void) {
  int table[SLOTS] = {0};
  int i;
  /*: invariant 0 <= i && i <= 4 */
  for (i = 0; i < SLOTS; i++) /*: 0 <= i && i <= 3 */ table[i] = i;
  /*: i == 4 */
  assert(i == LAST + 1);
  /*: i == 4 */
  return table[i - STEP];
}

/*: at exit i == 4 */
