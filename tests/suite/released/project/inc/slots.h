#define LAST (SLOTS - 1)
