// Receives frames: a start byte, a length, and a payload. An empty payload is never complete.
// expect: clean
#include <stdint.h>

enum { START = 0x7E, MAX_BYTES = 8 };
enum state { IDLE, LENGTH, PAYLOAD };

uint8_t next_byte(void);
void frame_is_complete(unsigned length);

int main(void) {
  enum state state = IDLE;
  uint8_t payload[MAX_BYTES];
  unsigned length = 0, received = 0;
  for (;;) {
    uint8_t byte = next_byte();
    switch (state) {
    case IDLE:
      if (byte == START) state = LENGTH;
      break;
    case LENGTH:
      length = byte;
      received = 0;
      state = length <= MAX_BYTES ? PAYLOAD : IDLE;
      break;
    case PAYLOAD:
      payload[received++] = byte; // expect: fails, run 126 0 fails
      if (received == length) {
        frame_is_complete(length);
        state = IDLE;
      }
      break;
    }
  }
}
