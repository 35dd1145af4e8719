/* Seeded input for the programs that must print the same here as with glibc. */
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>

static unsigned long long seed = SEED;

static unsigned below(unsigned limit) {
  seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
  return (seed >> 33) % limit;
}

/* A string of up to `most` of these letters. */
static char *word(char *to, unsigned most, const char *letters) {
  unsigned length = below(most + 1), count = strlen(letters);
  for (unsigned at = 0; at < length; at++) to[at] = letters[below(count)];
  to[length] = 0;
  return to;
}

#define SHOW(e) printf("%s: %lld\n", #e, (long long)(e))
#define SHOW_REAL(e) printf("%s: %La\n", #e, (long double)(e))
#define ROUNDS for (int round_ = 0; round_ < ROUND_COUNT; round_++)
