// CRC-16/ARC, with a table for each half of a byte. The second half is not masked.
// expect: clean
#include <stddef.h>
#include <stdint.h>

#define POLYNOMIAL 0xA001u

static uint16_t table[16];

static void fill_table(void) {
  for (unsigned nibble = 0; nibble < 16; nibble++) {
    uint16_t remainder = nibble;
    for (int bit = 0; bit < 4; bit++)
      remainder = remainder & 1 ? remainder >> 1 ^ POLYNOMIAL : remainder >> 1;
    table[nibble] = remainder; // expect: proved by interval
  }
}

static uint16_t crc(const uint8_t bytes[], size_t count) {
  uint16_t sum = 0;
  for (size_t i = 0; i < count; i++) {
    uint8_t byte = bytes[i]; // expect: proved by interval
    sum = sum >> 4 ^ table[(sum ^ byte) & 0xF]; // expect: proved by interval
    sum = sum >> 4 ^ table[sum ^ byte >> 4]; // expect: fails, violated
  }
  return sum;
}

int main(void) {
  static const uint8_t digits[] = "123456789";
  fill_table();
  uint16_t check = crc(digits, sizeof digits - 1);
  return check != 0xBB3D;
}
