/* The standard library, strings, and arrays of variable size. */
#include <assert.h>
#include <ctype.h>
#include <time.h>

static int corner(int rows, int columns, int grid[rows][columns]) {
  return grid[rows - 1][columns - 1];
}

static int handed_on(int columns, int (*grid)[columns]) { return corner(1, columns, grid); }

static int on_entry(int n, const int cells[n++]) { return n + *cells; }

static int length(const char *text) {
  int n = 0;
  while (text[n]) n++;
  return n;
}

int main(void) {
  int counts[12] = {0};
  for (int c = -1; c < 256; c++) {
    if (isalnum(c)) counts[0] += c;
    if (isalpha(c)) counts[1] += c;
    if (isblank(c)) counts[2] += c;
    if (iscntrl(c)) counts[3] += c;
    if (isdigit(c)) counts[4] += c;
    if (isgraph(c)) counts[5] += c;
    if (islower(c)) counts[6] += c;
    if (isprint(c)) counts[7] += c;
    if (ispunct(c)) counts[8] += c;
    if (isspace(c)) counts[9] += c;
    if (isupper(c)) counts[10] += c;
    if (isxdigit(c)) counts[11] += c;
  }
  const int sums[] = {5387, 4862, 41, 623, 525, 7473, 2847, 7505, 2086, 87, 2015, 1527};
  for (unsigned i = 0; i < sizeof sums / sizeof *sums; i++) assert(counts[i] == sums[i]);
  assert(tolower('Z') == 'z' && tolower('[') == '[' && toupper('a') == 'A' && toupper(-1) == -1);
  assert(CLOCKS_PER_SEC == 1000000);

  int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
  assert(corner(2, 3, grid) == 6 && handed_on(3, grid) == 3);
  assert(on_entry(2, grid[1]) == 7);

  assert("0123456789ABCDEF"[11] == 'B' && "\xFF"[0] == -1 && ""[0] == 0);
  assert(length("four") == 4 && length("") == 0);
  assert(sizeof __func__ == 5 && sizeof(0, grid) == 8);
  return 0;
}
