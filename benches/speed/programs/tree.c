/* The heap and structs: a search tree is built, searched and freed. */
#include <stdlib.h>

struct node {
  unsigned key, count;
  struct node *below[2];
};

static void add(struct node **link, unsigned key) {
  while (*link && (*link)->key != key) link = &(*link)->below[key > (*link)->key];
  if (!*link && (*link = calloc(1, sizeof **link))) (*link)->key = key;
  if (*link) (*link)->count++;
}

static unsigned drain(struct node *node) {
  if (!node) return 0;
  unsigned count = node->count + drain(node->below[0]) + drain(node->below[1]);
  free(node);
  return count;
}

int main(void) {
  unsigned seed = 1, total = 0;
  for (int round = 0; round < 100; round++) {
    struct node *root = 0;
    for (int i = 0; i < 20000; i++) add(&root, (seed = seed * 1664525u + 1013904223u) >> 20);
    total += drain(root);
  }
  return total != 2000000;
}
