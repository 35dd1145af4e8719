/* Floats and two-dimensional arrays: heat spreads over a plate. */
#define SIDE 100
static double plate[2][SIDE][SIDE];

int main(void) {
  for (int x = 0; x < SIDE; x++) plate[0][0][x] = plate[1][0][x] = 100;
  for (int step = 0; step < 1500; step++) {
    double (*now)[SIDE] = plate[step % 2], (*next)[SIDE] = plate[1 - step % 2];
    for (int y = 1; y < SIDE - 1; y++)
      for (int x = 1; x < SIDE - 1; x++)
        next[y][x] = (now[y - 1][x] + now[y + 1][x] + now[y][x - 1] + now[y][x + 1]) / 4;
  }
  return plate[0][SIDE / 2][SIDE / 2] > 100;
}
