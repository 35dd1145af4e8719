/* Arrays and calls: merge sort on pseudo-random numbers. */
#define COUNT 100000
static unsigned items[COUNT], spare[COUNT];

static void sort(unsigned *from, unsigned *to) {
  if (to - from < 2) return;
  unsigned *middle = from + (to - from) / 2, *a = from, *b = middle, *out = spare;
  sort(from, middle);
  sort(middle, to);
  while (a < middle || b < to) *out++ = b == to || (a < middle && *a <= *b) ? *a++ : *b++;
  for (out = spare; from < to; from++) *from = *out++;
}

int main(void) {
  unsigned seed = 1;
  for (int round = 0; round < 20; round++) {
    for (int i = 0; i < COUNT; i++) items[i] = seed = seed * 1664525u + 1013904223u;
    sort(items, items + COUNT);
  }
  return items[0] > items[1];
}
