/* What each file of the library builds on. */
/* A function of the library is expanded at each call. Its accesses are checked, and are reported */
/* at that call. Its arithmetic wraps unchecked. It cannot recur, or take `...`. */

#define _GNU_SOURCE 1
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

/* The built-ins. Lowering ignores a name from its second `__` on, which allows overloading. */

/* The next input, within bounds or of the whole type. */
int __impcheck_input(int, int);
long __impcheck_input__long(long, long);
/* A value that is not modelled. It takes an input, and the run is no counterexample. */
int __impcheck_untracked(int, int);
long __impcheck_untracked__long(long, long);
size_t __impcheck_untracked__size(size_t, size_t);
double __impcheck_untracked__double(double, double);
/* A value that can really occur, and takes no input. A run picks the one nearest to 0. */
int __impcheck_unlisted(int, int);
/* Exact as a condition. As a value it is 0, or else any other number. */
int __impcheck_truth(int);
void __impcheck_assume(int);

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
