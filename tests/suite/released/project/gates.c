int next(void);
int main(void) {
  int cells[8] = {0};
  int a = next() & 7, b = next() & 7;
  cells[a] = b;
  int quotient = 100 / (a * b - 11);
  assert(a * b != 13);
  return quotient + cells[(a * a) % 8 + (a * a % 4 == 3) * 8];
}
