#include "random.h"
#include <stdlib.h>
#include <wchar.h>

static char to[32];

static int sign(int order) { return (order > 0) - (order < 0); }
static long place(const void *found, const char *in) { return found ? (const char *)found - in : -1; }

static void show_bytes(void) {
  for (size_t at = 0; at < sizeof to; at++) printf("%02x", (unsigned char)to[at]);
  putchar('\n');
  memset(to, '#', sizeof to);
}

#define WRITES(e) (SHOW(place(e, to)), show_bytes())

int main(void) {
  ROUNDS {
    char a[12] = "", b[12] = "", *rest;
    word(a, 11, "abAB,\xe9");
    word(b, below(2) ? 2 : 6, "abAB,\xe9");
    if (below(4) == 0) strncpy(b, a, below(12));
    size_t n = below(13);
    int c = "abB,\xe9"[below(6)];
    puts(a), fputs(b, stdout), fputc('\n', stdout), fwrite(a, 1, strlen(a), stdout);
    SHOW(strlen(a)), SHOW(strnlen(a, n));
    SHOW(sign(strcmp(a, b))), SHOW(sign(strncmp(a, b, n))), SHOW(sign(strcoll(a, b)));
    SHOW(sign(strcasecmp(a, b))), SHOW(sign(strncasecmp(a, b, n))), SHOW(sign(memcmp(a, b, n)));
    SHOW(place(strchr(a, c), a)), SHOW(place(strrchr(a, c), a)), SHOW(place(strchrnul(a, c), a));
    SHOW(place(memchr(a, c, n), a)), SHOW(place(memrchr(a, c, n), a));
    SHOW(place(strstr(a, b), a)), SHOW(place(memmem(a, n, b, strlen(b)), a));
    SHOW(strspn(a, b)), SHOW(strcspn(a, b)), SHOW(place(strpbrk(a, b), a));
    WRITES(memset(to, c, n)), WRITES(memcpy(to, a, n)), WRITES(mempcpy(to, a, n));
    WRITES(memccpy(to, a, c, n)), WRITES(memmove(to + 2, strcpy(to, a), n));
    WRITES(stpcpy(to, a)), WRITES(strncpy(to, a, n)), WRITES(stpncpy(to, a, n));
    WRITES(strcat(strcpy(to, a), b)), WRITES(strncat(strcpy(to, a), b, n));
    for (char *it = strtok(strcpy(to, a), b); it; it = strtok(NULL, b)) puts(it);
    show_bytes();
    for (rest = strcpy(to, a); rest;) puts(strsep(&rest, b));
    show_bytes();
    puts(rest = strdup(a)), free(rest);
    puts(rest = strndup(a, n)), free(rest);

    wchar_t x[32], y[12];
    for (size_t at = 0; at < 12; at++) x[at] = a[at], y[at] = b[at];
    SHOW(sign(wcscmp(x, y))), SHOW(sign(wcsncmp(x, y, n))), SHOW(wcschr(x, c) != NULL);
    SHOW(wcslen(wcscat(x, y))), SHOW(wcslen(wcsncat(wcscpy(x, y), y, n)));
    SHOW(wcsnlen(wcsncpy(wmemset(x, 1, 32), y, n), 32));
  }
}
