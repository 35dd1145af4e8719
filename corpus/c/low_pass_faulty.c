// A first-order low-pass filter in Q15 fixed point. Its gain is above one, and its sum is too narrow.
// expect: clean
#include <stdint.h>

#define Q15(x) ((int32_t)((x) * 32768 + 0.5))
#define KEEP Q15(0.875)
#define TAKE Q15(1.25)

int16_t read_sample(void);
void write_sample(int16_t sample);

static int16_t saturate(int32_t value) {
  if (value > INT16_MAX) return INT16_MAX;
  if (value < INT16_MIN) return INT16_MIN;
  return value;
}

int main(void) {
  int16_t level = 0;
  for (;;) {
    int32_t sum = KEEP * level + TAKE * read_sample(); // expect: fails, violated
    level = saturate(sum >> 15);
    write_sample(saturate(4 * level));
  }
}
