/* Wide strings. */

#include <string.h>
#include <wchar.h>

size_t wcsnlen(const wchar_t *s, size_t limit) {
  for (size_t at = 0; at < limit; at++)
    if (s[at] == 0) return at;
  return limit;
}

size_t wcslen(const wchar_t *s) { return wcsnlen(s, NO_LIMIT); }

wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t count) {
  return memcpy(to, from, bytes_of(count, sizeof *to));
}

wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t count) {
  return memmove(to, from, bytes_of(count, sizeof *to));
}

wchar_t *wmemset(wchar_t *to, wchar_t value, size_t count) {
  for (size_t at = 0; at < count; at++) to[at] = value;
  return to;
}

wchar_t *wcscpy(wchar_t *to, const wchar_t *from) { return wmemcpy(to, from, wcslen(from) + 1); }

wchar_t *wcsncpy(wchar_t *to, const wchar_t *from, size_t count) {
  size_t length = wcsnlen(from, count);
  wmemset(to + length, 0, count - length);
  return wmemcpy(to, from, length);
}

wchar_t *wcsncat(wchar_t *to, const wchar_t *from, size_t limit) {
  size_t length = wcsnlen(from, limit);
  wmemcpy(to + wcslen(to), from, length)[length] = 0;
  return to;
}

wchar_t *wcscat(wchar_t *to, const wchar_t *from) { return wcsncat(to, from, NO_LIMIT); }

int wcsncmp(const wchar_t *a, const wchar_t *b, size_t limit) {
  for (size_t at = 0; at < limit; at++) {
    if (a[at] < b[at]) return __impcheck_unlisted(-__INT_MAX__ - 1, -1);
    if (a[at] > b[at]) return __impcheck_unlisted(1, __INT_MAX__);
    if (a[at] == 0) break;
  }
  return 0;
}

int wcscmp(const wchar_t *a, const wchar_t *b) { return wcsncmp(a, b, NO_LIMIT); }

wchar_t *wcschr(const wchar_t *s, wchar_t wanted) {
  for (size_t at = 0;; at++) {
    if (s[at] == wanted) return (wchar_t *)s + at;
    if (s[at] == 0) return NULL;
  }
}
