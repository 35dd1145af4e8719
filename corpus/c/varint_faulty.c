// Decodes a number that comes seven bits at a time. Nothing limits the number of bytes.
// expect: clean
#include <stdint.h>

uint8_t next_byte(void);

int main(void) {
  uint32_t value = 0;
  unsigned shift = 0;
  uint8_t byte;
  do {
    byte = next_byte();
    value |= (uint32_t)(byte & 0x7F) << shift; // expect: fails, run 128 128 128 128 128 1 fails
    shift += 7;
  } while (byte & 0x80);
  return 0; // expect: run 172 2 gives value = 300
}
