// Binary search in a table of variable length.
// expect: clean
int read_number(void);

static int find(const int sorted[], int count, int wanted) {
  int low = 0, high = count - 1;
  while (low <= high) {
    int middle = low + (high - low) / 2;
    int found = sorted[middle]; // expect: proved
    if (found == wanted) return middle;
    if (found < wanted)
      low = middle + 1;
    else
      high = middle - 1;
  }
  return -1;
}

int main(void) {
  int count = read_number();
  if (count < 1 || count > 1000) return 1;
  int multiples[count];
  for (int i = 0; i < count; i++) multiples[i] = 7 * i; // expect: proved
  int position = find(multiples, count, read_number()); // expect: run 10 21 gives position = 3
  return position < 0;
}
