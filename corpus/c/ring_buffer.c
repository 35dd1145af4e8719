// A queue of bytes between a receiver and a reader.
// expect: clean
#include <assert.h>
#include <stdbool.h>
#include <stdint.h>

#define CAPACITY 6

bool byte_has_arrived(void);
uint8_t receive(void);
void deliver(uint8_t byte);

static uint8_t cells[CAPACITY];
static unsigned head, tail, used;

static void push(uint8_t byte) {
  if (used == CAPACITY) return;
  cells[head] = byte; // expect: proved by interval
  head = head + 1 == CAPACITY ? 0 : head + 1;
  used++;
}

static uint8_t pop(void) {
  uint8_t byte = cells[tail]; // expect: proved by interval
  tail = (tail + 1) % CAPACITY;
  used--;
  return byte;
}

int main(void) {
  for (;;) {
    if (byte_has_arrived())
      push(receive());
    else if (used > 0)
      deliver(pop());
    assert(used <= CAPACITY); // expect: proved
  }
}
