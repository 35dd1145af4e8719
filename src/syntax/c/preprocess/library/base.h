/* What each file of the library builds on. */
/* A function of the library is expanded at each call. Its accesses are checked, and are reported */
/* at that call. Its arithmetic wraps unchecked. It cannot recur, or take `...`. */

#define _GNU_SOURCE 1
#define __IMPCHECK_LIBRARY__ 1
#include <stddef.h>

#define NO_LIMIT ((size_t)-1)
#define MIN(a, b) ((a) < (b) ? (a) : (b))

/* A program that never names `errno` does not pay for it. */
#if defined __uses_errno || defined __uses___errno_location
#include <errno.h>
#define SET_ERRNO(code) (errno = (code))
#else
#define SET_ERRNO(code) ((void)0)
#endif
#define SET_ANY_ERRNO() SET_ERRNO(__impcheck_unlisted(1, EHWPOISON))
#define MAY_SET_ERRNO() SET_ERRNO(__impcheck_unlisted(0, 1) ? __impcheck_unlisted(1, EHWPOISON) : errno)

/* What is read is an input, unless the program can have read or written it before. */
#if defined __uses_ungetc || defined __uses_rewind || defined __uses_fseek || defined __uses_fseeko
#define REREADS 1
#elif defined __uses_fsetpos || defined __uses_lseek || defined __uses_tmpfile
#define REREADS 1
#elif defined __uses_fmemopen || defined __uses_pipe || defined __uses_socketpair
#define REREADS 1
#endif
#ifdef REREADS
#define READ_INT __impcheck_untracked
#define READ_LONG __impcheck_untracked__long
#define READ_SIZE __impcheck_untracked__size
#define READ_BYTES __impcheck_fill_untracked
#else
#define READ_INT __impcheck_input
#define READ_LONG __impcheck_input__long
#define READ_SIZE __impcheck_input__size
#define READ_BYTES __impcheck_fill_input
#endif

/* A result that is not modelled. It costs no input and no counterexample if it is ignored. */
#define UNTRACKED(least, most) (__impcheck_is_used() ? __impcheck_untracked__long(least, most) : 0)
/* The same for the calls that take an input even then. */
#define CONSTRAINED(least, most) (__impcheck_is_used() ? UNTRACKED(least, most) : __impcheck_input__any())

/* The built-ins. Lowering ignores a name from its second `__` on, which allows overloading. */

/* The next input, within bounds or of the whole type. */
int __impcheck_input(int, int);
long __impcheck_input__long(long, long);
size_t __impcheck_input__size(size_t, size_t);
long __impcheck_input__any(void);
/* A value that is not modelled. It takes an input, and the run is no counterexample. */
int __impcheck_untracked(int, int);
long __impcheck_untracked__long(long, long);
size_t __impcheck_untracked__size(size_t, size_t);
void *__impcheck_untracked__pointer(void);
/* A value that can really occur, and takes no input. A run picks the one nearest to 0. */
int __impcheck_unlisted(int, int);
/* Exact as a condition. As a value it is 0, or else any other number. */
int __impcheck_truth(int);
void __impcheck_assume(int);
/* Whether the program uses the result of its call. A constant. */
int __impcheck_is_used(void);

/* The first runs the destructors. */
_Noreturn void __impcheck_exit(int);
_Noreturn void __impcheck_halt(int);
_Noreturn void __impcheck_halt__abort(void);

/* False if this allocation fails. It comes before each of the next two. */
int __impcheck_may_allocate(size_t);
void *__impcheck_allocate(size_t);
void *__impcheck_allocate_zeroed(size_t);
void __impcheck_release(void *);

/* Checks. A pointer must be null or the start of a live heap object. */
void __impcheck_check_free(void *);
/* It must be set, alive and not null. */
void __impcheck_check_null(const void *);
void __impcheck_check_read(const void *, size_t);
void __impcheck_check_write(void *, size_t);
/* A string must also stay in the array member that it was given as. */
void __impcheck_check_write_string(char *, size_t);
void __impcheck_check_disjoint(const void *, size_t, const void *, size_t);
/* A checked `strnlen`. */
size_t __impcheck_check_string(const char *, size_t);

/* These check nothing. The bytes from a pointer to the end of its object. */
size_t __impcheck_room(const void *);
unsigned char __impcheck_byte(const void *, size_t);
void __impcheck_set_byte(void *, size_t, unsigned char);
void __impcheck_copy(void *, const void *, size_t);
void __impcheck_fill(void *, unsigned char, size_t);
/* Each byte is chosen when it is first read. */
void __impcheck_fill_input(void *, size_t);
void __impcheck_fill_untracked(void *, size_t);
/* The bytes before the first that has this value, and before the first that differs, up to a limit. */
size_t __impcheck_find(const void *, unsigned char, size_t);
size_t __impcheck_match(const void *, const void *, size_t);
void __impcheck_print(const void *, size_t);
void __impcheck_print_byte(unsigned char);

static size_t length_of(const char *s) {
  return __impcheck_check_string(s, NO_LIMIT);
}

/* The terminator is stored apart, so that the analysis sees where the string ends. */
static void put_string(char *to, const char *from, size_t length) {
  __impcheck_copy(to, from, length);
  __impcheck_set_byte(to, length, 0);
}

/* Whether an operation on the outside world fails. In a run it does not. */
static int fails(void) {
  if (!__impcheck_is_used() || !__impcheck_unlisted(0, 1)) return 0;
  SET_ANY_ERRNO();
  return 1;
}

/* The 0 or -1 of an operation whose success depends on what is not modelled. */
static int status(void) {
  MAY_SET_ERRNO();
  return UNTRACKED(-1, 0);
}

/* The bytes of an array. If that overflows, more than any object has. */
static size_t bytes_of(size_t count, size_t size) {
  return size != 0 && count > NO_LIMIT / size ? NO_LIMIT : count * size;
}

static void fill_unknown(void *to, size_t size) {
  __impcheck_check_write(to, size);
  __impcheck_fill_untracked(to, size);
}

/* Stores some string that fits in `size` bytes, which are at least 1. */
static char *put_unknown_string(char *to, size_t size) {
  __impcheck_check_write_string(to, size);
  __impcheck_fill_untracked(to, size - 1);
  __impcheck_set_byte(to, size - 1, 0);
  return to;
}
