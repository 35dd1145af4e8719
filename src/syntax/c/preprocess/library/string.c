/* Memory and strings. */

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void *memmove(void *to, const void *from, size_t size) {
  __impcheck_check_read(from, size);
  __impcheck_check_write(to, size);
  __impcheck_copy(to, from, size);
  return to;
}

void *memcpy(void *to, const void *from, size_t size) {
  __impcheck_check_read(from, size);
  __impcheck_check_write(to, size);
  __impcheck_check_disjoint(to, size, from, size);
  __impcheck_copy(to, from, size);
  return to;
}

void *mempcpy(void *to, const void *from, size_t size) {
  return (char *)memcpy(to, from, size) + size;
}

void *memccpy(void *to, const void *from, int byte, size_t size) {
  const char *last = memchr(from, byte, size);
  if (last) return mempcpy(to, from, last - (const char *)from + 1);
  memcpy(to, from, size);
  return NULL;
}

void *memset(void *to, int byte, size_t size) {
  __impcheck_check_write(to, size);
  __impcheck_fill(to, byte, size);
  return to;
}

void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }
void bzero(void *to, size_t size) { memset(to, 0, size); }
void explicit_bzero(void *to, size_t size) { memset(to, 0, size); }

/* Only the sign is specified: gcc folds a comparison to 1 where glibc gives the difference. */
static int order_of(unsigned char a, unsigned char b) {
  if (a == b) return 0;
  return a < b ? __impcheck_unlisted(-255, -1) : __impcheck_unlisted(1, 255);
}

/* Of two rows of `size` bytes that have been checked. */
static int compare_bytes(const void *a, const void *b, size_t size) {
  size_t same = __impcheck_match(a, b, size);
  if (same >= size) return 0;
  return order_of(__impcheck_byte(a, same), __impcheck_byte(b, same));
}

int memcmp(const void *a, const void *b, size_t size) {
  __impcheck_check_read(a, size);
  __impcheck_check_read(b, size);
  return compare_bytes(a, b, size);
}

int bcmp(const void *a, const void *b, size_t size) { return memcmp(a, b, size); }

/* It reads no further than the byte that it finds. */
void *memchr(const void *from, int byte, size_t size) {
  __impcheck_check_null(from);
  size_t room = __impcheck_room(from), limit = MIN(size, room);
  size_t at = __impcheck_find(from, byte, limit);
  if (at < limit) return (char *)from + at;
  __impcheck_check_read(from, size);
  return NULL;
}

void *memrchr(const void *from, int byte, size_t size) {
  __impcheck_check_read(from, size);
  for (size_t end = size; end > 0; end--)
    if (__impcheck_byte(from, end - 1) == (unsigned char)byte) return (char *)from + (end - 1);
  return NULL;
}

void *memmem(const void *text, size_t size, const void *part, size_t part_size) {
  __impcheck_check_read(text, size);
  __impcheck_check_read(part, part_size);
  if (part_size > size) return NULL;
  for (size_t at = 0; at <= size - part_size; at++)
    if (__impcheck_match((char *)text + at, part, part_size) == part_size) return (char *)text + at;
  return NULL;
}

size_t strlen(const char *s) { return length_of(s); }
size_t strnlen(const char *s, size_t limit) { return __impcheck_check_string(s, limit); }

char *stpcpy(char *to, const char *from) {
  size_t length = length_of(from);
  __impcheck_check_write_string(to, length + 1);
  __impcheck_check_disjoint(to, length + 1, from, length + 1);
  put_string(to, from, length);
  return to + length;
}

char *strcpy(char *to, const char *from) {
  stpcpy(to, from);
  return to;
}

char *stpncpy(char *to, const char *from, size_t size) {
  size_t length = __impcheck_check_string(from, size);
  __impcheck_check_write_string(to, size);
  __impcheck_check_disjoint(to, size, from, length);
  __impcheck_copy(to, from, length);
  if (length < size) {
    __impcheck_fill(to + length, 0, size - length);
    __impcheck_set_byte(to, length, 0);
  }
  return to + length;
}

char *strncpy(char *to, const char *from, size_t size) {
  stpncpy(to, from, size);
  return to;
}

char *strncat(char *to, const char *from, size_t limit) {
  size_t start = length_of(to), length = __impcheck_check_string(from, limit);
  __impcheck_check_write_string(to, start + length + 1);
  __impcheck_check_disjoint(to, start + length + 1, from, length);
  put_string(to + start, from, length);
  return to;
}

char *strcat(char *to, const char *from) { return strncat(to, from, NO_LIMIT); }

/* These two are BSD's, and glibc's since 2.38. No built-in header declares them. */
size_t strlcpy(char *to, const char *from, size_t size) {
  size_t length = length_of(from);
  if (size == 0) return length;
  size_t kept = MIN(length, size - 1);
  __impcheck_check_write_string(to, kept + 1);
  __impcheck_check_disjoint(to, kept + 1, from, length + 1);
  put_string(to, from, kept);
  return length;
}

size_t strlcat(char *to, const char *from, size_t size) {
  size_t start = __impcheck_check_string(to, size), length = length_of(from);
  if (start < size) strncat(to, from, size - start - 1);
  return start + length;
}

char *strndup(const char *s, size_t limit) {
  size_t length = __impcheck_check_string(s, limit);
  char *copy = malloc(length + 1);
  if (copy) put_string(copy, s, length);
  return copy;
}

char *strdup(const char *s) { return strndup(s, NO_LIMIT); }

int strncmp(const char *a, const char *b, size_t limit) {
  size_t a_length = __impcheck_check_string(a, limit), b_length = __impcheck_check_string(b, limit);
  size_t shorter = MIN(a_length, b_length);
  return compare_bytes(a, b, shorter < limit ? shorter + 1 : limit);
}

int strcmp(const char *a, const char *b) {
  size_t a_length = length_of(a), b_length = length_of(b);
  return compare_bytes(a, b, MIN(a_length, b_length) + 1);
}

int strncasecmp(const char *a, const char *b, size_t limit) {
  size_t a_length = __impcheck_check_string(a, limit), b_length = __impcheck_check_string(b, limit);
  size_t shorter = MIN(a_length, b_length);
  for (size_t at = 0; at <= shorter && at < limit; at++) {
    int order = order_of(tolower(__impcheck_byte(a, at)), tolower(__impcheck_byte(b, at)));
    if (order != 0) return order;
  }
  return 0;
}

int strcasecmp(const char *a, const char *b) { return strncasecmp(a, b, NO_LIMIT); }

#ifndef __uses_setlocale
int strcoll(const char *a, const char *b) { return strcmp(a, b); }

size_t strxfrm(char *to, const char *from, size_t size) {
  size_t length = length_of(from);
  if (size > 0) memcpy(to, from, MIN(length + 1, size));
  return length;
}
#endif

char *strchrnul(const char *s, int byte) {
  return (char *)s + __impcheck_find(s, byte, length_of(s));
}

char *strchr(const char *s, int byte) {
  size_t length = length_of(s);
  if ((char)byte == 0) return (char *)s + length;
  size_t at = __impcheck_find(s, byte, length);
  return at < length ? (char *)s + at : NULL;
}

char *strrchr(const char *s, int byte) {
  size_t length = length_of(s);
  if ((char)byte == 0) return (char *)s + length;
  for (size_t end = length; end > 0; end--)
    if (__impcheck_byte(s, end - 1) == (unsigned char)byte) return (char *)s + (end - 1);
  return NULL;
}

char *index(const char *s, int byte) { return strchr(s, byte); }
char *rindex(const char *s, int byte) { return strrchr(s, byte); }

char *strstr(const char *text, const char *part) {
  size_t length = length_of(text), part_length = length_of(part);
  if (part_length > length) return NULL;
  for (size_t at = 0; at <= length - part_length; at++)
    if (__impcheck_match(text + at, part, part_length) == part_length) return (char *)text + at;
  return NULL;
}

/* How many of the first bytes of `s` are all in `set`, or all outside it. */
static size_t span_of(const char *s, const char *set, int are_inside) {
  size_t length = length_of(s), count = length_of(set);
  for (size_t at = 0; at < length; at++)
    if ((__impcheck_find(set, __impcheck_byte(s, at), count) < count) != are_inside) return at;
  return length;
}

size_t strspn(const char *s, const char *set) { return span_of(s, set, 1); }
size_t strcspn(const char *s, const char *set) { return span_of(s, set, 0); }

char *strpbrk(const char *s, const char *set) {
  size_t at = span_of(s, set, 0);
  return __impcheck_byte(s, at) != 0 ? (char *)s + at : NULL;
}

char *strsep(char **rest, const char *separators) {
  char *token = *rest;
  if (!token) return NULL;
  char *end = strpbrk(token, separators);
  if (end) *end = 0;
  *rest = end ? end + 1 : NULL;
  return token;
}

char *strtok_r(char *s, const char *separators, char **rest) {
  char *from = s ? s : *rest;
  char *token = from + span_of(from, separators, 1);
  char *end = token + span_of(token, separators, 0);
  if (__impcheck_byte(end, 0) != 0) *end++ = 0;
  *rest = end;
  return token != end ? token : NULL;
}

static char *rest_of_tokens;
char *strtok(char *s, const char *separators) { return strtok_r(s, separators, &rest_of_tokens); }

/* glibc's longest message has 49 bytes. */
static char error_message[50];
char *strerror(int code) { return put_unknown_string(error_message, sizeof error_message); }
