/* Numbers, sorting, the environment, and the end of a program. */

#include <arpa/inet.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* Each checks its string, stores the end unless that pointer is null, and may set `errno`. */
long __impcheck_parse__long(const char *, char **, int);
long long __impcheck_parse__long_long(const char *, char **, int);
unsigned long __impcheck_parse__unsigned_long(const char *, char **, int);
unsigned long long __impcheck_parse__unsigned_long_long(const char *, char **, int);
float __impcheck_parse__float(const char *, char **);
double __impcheck_parse__double(const char *, char **);
long double __impcheck_parse__long_double(const char *, char **);

long strtol(const char *s, char **end, int base) { return __impcheck_parse__long(s, end, base); }

long long strtoll(const char *s, char **end, int base) {
  return __impcheck_parse__long_long(s, end, base);
}

unsigned long strtoul(const char *s, char **end, int base) {
  return __impcheck_parse__unsigned_long(s, end, base);
}

unsigned long long strtoull(const char *s, char **end, int base) {
  return __impcheck_parse__unsigned_long_long(s, end, base);
}

intmax_t strtoimax(const char *s, char **end, int base) { return strtoll(s, end, base); }
uintmax_t strtoumax(const char *s, char **end, int base) { return strtoull(s, end, base); }
float strtof(const char *s, char **end) { return __impcheck_parse__float(s, end); }
double strtod(const char *s, char **end) { return __impcheck_parse__double(s, end); }
long double strtold(const char *s, char **end) { return __impcheck_parse__long_double(s, end); }
int atoi(const char *s) { return strtol(s, NULL, 10); }
long atol(const char *s) { return strtol(s, NULL, 10); }
long long atoll(const char *s) { return strtoll(s, NULL, 10); }
double atof(const char *s) { return strtod(s, NULL); }

div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }
imaxdiv_t imaxdiv(intmax_t a, intmax_t b) { return (imaxdiv_t){a / b, a % b}; }

uint16_t htons(uint16_t value) { return __builtin_bswap16(value); }
uint16_t ntohs(uint16_t value) { return __builtin_bswap16(value); }
uint32_t htonl(uint32_t value) { return __builtin_bswap32(value); }
uint32_t ntohl(uint32_t value) { return __builtin_bswap32(value); }

/* Each random number is an input, whatever the seed. */
int rand(void) { return __impcheck_input(0, RAND_MAX); }
long random(void) { return __impcheck_input__long(0, INT32_MAX); }
long lrand48(void) { return __impcheck_input__long(0, INT32_MAX); }
long mrand48(void) { return __impcheck_input__long(INT32_MIN, INT32_MAX); }
double drand48(void) { return UNTRACKED(0, __LONG_MAX__ >> 10) / ((__LONG_MAX__ >> 10) + 1.0); }
void srand(unsigned seed) {}
void srandom(unsigned seed) {}
void srand48(long seed) {}

int rand_r(unsigned *seed) {
  fill_unknown(seed, sizeof *seed);
  return UNTRACKED(0, RAND_MAX);
}

/* The assumption always holds. It spares the analysis the reasoning of a search or a sort. */
static char *element(const void *array, size_t at, size_t count, size_t size) {
  __impcheck_assume(at < count);
  return (char *)array + at * size;
}

void *bsearch(const void *key, const void *array, size_t count, size_t size,
              __compar_fn_t compare) {
  for (size_t low = 0, high = count; low < high;) {
    size_t middle = low + (high - low) / 2;
    char *found = element(array, middle, count, size);
    int order = compare(key, found);
    if (order == 0) return found;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return NULL;
}

/* A merge sort, so equal elements keep their order, as in glibc. It moves only whole elements. */
void qsort(void *array, size_t count, size_t size, __compar_fn_t compare) {
  size_t bytes = bytes_of(count, size);
  __impcheck_check_write(array, bytes);
  if (count < 2) return;
  char *merged = __impcheck_allocate(bytes);
  __impcheck_copy(merged, array, bytes);
  for (size_t width = 1; width < count; width *= 2) {
    size_t left = 0, middle = 0, right = 0, end = 0;
    for (size_t at = 0; at < count; at++) {
      if (at == end) {
        left = at;
        right = middle = MIN(at + width, count);
        end = MIN(middle + width, count);
      }
      int is_left = left < middle;
      if (is_left && right < end)
        is_left = compare(element(array, left, count, size), element(array, right, count, size)) <= 0;
      size_t next = is_left ? left++ : right++;
      __impcheck_copy(merged + at * size, element(array, next, count, size), size);
    }
    __impcheck_copy(array, merged, bytes);
  }
  __impcheck_release(merged);
}

char *getenv(const char *name) {
  length_of(name);
  return __impcheck_untracked__pointer();
}

char *secure_getenv(const char *name) { return getenv(name); }

int setenv(const char *name, const char *value, int overwrites) {
  length_of(name);
  length_of(value);
  return status();
}

int unsetenv(const char *name) {
  length_of(name);
  return status();
}

int system(const char *command) {
  if (command) length_of(command);
  MAY_SET_ERRNO();
  return UNTRACKED(-1, 0xffff);
}

void exit(int code) { __impcheck_exit(code); }
void _Exit(int code) { __impcheck_halt(code); }
void _exit(int code) { __impcheck_halt(code); }
void abort(void) { __impcheck_halt__abort(); }

/* As many as C promises. */
#define MAX_HANDLERS 32
#define DESTRUCTOR __attribute__((destructor))

typedef void (*handler)(void);
static handler exit_handlers[MAX_HANDLERS];
static int exit_handler_count;
static handler quick_handlers[MAX_HANDLERS];
static int quick_handler_count;

static DESTRUCTOR void run_exit_handlers(void) {
  while (exit_handler_count > 0) {
    __impcheck_assume(exit_handler_count <= MAX_HANDLERS);
    handler last = exit_handlers[--exit_handler_count];
    if (last) last();
  }
}

/* A failure is untracked, since glibc has room for more. */
int atexit(handler function) {
  (void)sizeof &run_exit_handlers;
  if (exit_handler_count >= MAX_HANDLERS) return __impcheck_untracked(-1, 0);
  exit_handlers[exit_handler_count++] = function;
  return fails() ? -1 : 0;
}

int at_quick_exit(handler function) {
  if (quick_handler_count >= MAX_HANDLERS) return __impcheck_untracked(-1, 0);
  quick_handlers[quick_handler_count++] = function;
  return fails() ? -1 : 0;
}

void quick_exit(int code) {
  while (quick_handler_count > 0) {
    __impcheck_assume(quick_handler_count <= MAX_HANDLERS);
    handler last = quick_handlers[--quick_handler_count];
    if (last) last();
  }
  __impcheck_halt(code);
}
