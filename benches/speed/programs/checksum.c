/* Integers alone: a checksum, bit by bit. */
static unsigned update(unsigned sum, unsigned char byte) {
  sum ^= byte;
  for (int bit = 0; bit < 8; bit++) sum = sum & 1 ? sum >> 1 ^ 0xedb88320u : sum >> 1;
  return sum;
}

int main(void) {
  unsigned sum = ~0u;
  for (int i = 0; i < 10000000; i++) sum = update(sum, i % 251);
  return sum == 0;
}
