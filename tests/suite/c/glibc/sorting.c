#include "random.h"
#include <stdlib.h>

struct entry { int key; char *name; };

static int by_key(const void *a, const void *b) {
  return ((const struct entry *)a)->key - ((const struct entry *)b)->key;
}

static void first(void) { puts("first"); }
static void second(void) { puts("second"); }
static void third(void) { puts("third"), atexit(second); }
__attribute__((destructor)) static void last(void) { puts("last"); }

int main(void) {
  atexit(first), atexit(third);
  ROUNDS {
    size_t count = below(20);
    struct entry *all = calloc(1, sizeof *all);
    for (size_t at = 0; at < count; at++) {
      char name[4];
      all = reallocarray(all, at + 1, sizeof *all);
      all[at].key = below(12);
      all[at].name = strdup(word(name, 3, "xyz"));
    }
    qsort(all, count, sizeof *all, by_key);
    struct entry wanted = {below(12)}, *found = bsearch(&wanted, all, count, sizeof *all, by_key);
    SHOW(found ? found - all : -1);
    for (size_t at = 0; at < count; at++) printf("%d%s ", all[at].key, all[at].name), free(all[at].name);
    free(all);
  }
  exit(3);
}
