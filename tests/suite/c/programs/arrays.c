/* Initializers, variable lengths, and arrays as arguments. */
#include <assert.h>
#include <string.h>

#define LENGTH(array) (sizeof array / sizeof array[0])

typedef short row[3];
static const int sparse[] = {1, [4] = 5, 6, [1] = 2,};
static row grid[] = {{1}, 4, 5, 6, [3][1] = 8};
static char words[][4] = {"ab", "cde"};

static int sum(const int *cells, int count) {
  return count == 0 ? 0 : cells[count - 1] + sum(cells, count - 1);
}

static void put(int cells[], int at, int value) {
  assert(cells != NULL);
  cells[at] = value;
}

static void swap_ends(int cells[4], int last) {
  int first = cells[0];
  put(cells, 0, cells[last]);
  put(cells, last, first);
}

static int corner(short rows[][3], row one) { return rows[1][2] + one[1]; }

static int depth(int n) {
  int mine[1] = {n};
  if (n > 0) depth(n - 1);
  return mine[0];
}

int main(void) {
  assert(LENGTH(sparse) == 6 && sparse[1] == 2 && sparse[2] == 0 && 5[sparse] == 6);
  assert(LENGTH(grid) == 4 && grid[0][1] == 0 && grid[1][2] == 6 && grid[3][1] == 8);
  assert(sizeof words == 8 && words[0][2] == 0 && words[1][2] == 'e');
  assert(sum(sparse, 6) == 14 && corner(grid, grid[3]) == 14 && depth(3) == 3);

  char text[] = "hi";
  unsigned char exact[2] = {"\377b"};
  assert(sizeof text == 3 && text[1] == 'i' && exact[0] == 255);

  int n = 2, table[n][n + 1];
  n = 50;
  assert(sizeof table == 24 && LENGTH(table[0]) == 3);
  for (int i = 0; i < 6; i++) table[i / 3][i % 3] = i;
  swap_ends(table[1], 2);
  assert(table[1][0] == 5 && table[1][2] == 3 && table[0][2] == 2);

  int at = 0, pair[2] = {at + 1, at + 2};
  pair[at++] += 10;
  assert(at == 1 && pair[0] == 11 && pair[1] == 2);
  memset(pair, 0, sizeof pair);
  assert(pair[0] == 0);
  return 0;
}
