/* Characters. Only the truth of a test is specified, and not its value. */

#include <ctype.h>

#define IN(first, last) (c >= (first) && c <= (last))
/* A program starts in the "C" locale. In another, only ASCII and `EOF` are known. */
#if defined __uses_setlocale || defined __uses_uselocale
#define IS_KNOWN IN(-1, 127)
#else
#define IS_KNOWN 1
#endif
#define CLASS(test) if (!IS_KNOWN) return UNTRACKED(0, __INT_MAX__); return __impcheck_truth(test)

int isalnum(int c) { CLASS(IN('0', '9') || IN('A', 'Z') || IN('a', 'z')); }
int isalpha(int c) { CLASS(IN('A', 'Z') || IN('a', 'z')); }
int isblank(int c) { CLASS(c == '\t' || c == ' '); }
int iscntrl(int c) { CLASS(IN(0, 31) || c == 127); }
int isgraph(int c) { CLASS(IN('!', '~')); }
int islower(int c) { CLASS(IN('a', 'z')); }
int isprint(int c) { CLASS(IN(' ', '~')); }
int ispunct(int c) { CLASS(IN('!', '/') || IN(':', '@') || IN('[', '`') || IN('{', '~')); }
int isspace(int c) { CLASS(IN('\t', '\r') || c == ' '); }
int isupper(int c) { CLASS(IN('A', 'Z')); }
int isdigit(int c) { return __impcheck_truth(IN('0', '9')); }
int isxdigit(int c) { return __impcheck_truth(IN('0', '9') || IN('A', 'F') || IN('a', 'f')); }
int isascii(int c) { return IN(0, 127); }
int toascii(int c) { return c & 127; }

/* Moves the alphabet that starts at `from` to `to`. */
static int change_case(int c, int from, int to) {
  if (IN(from, from + 25)) return c + (to - from);
  if (!IS_KNOWN && IN(-128, 255)) return UNTRACKED(-128, 255);
  /* glibc gives a negative `char` back as an unsigned one, and a compiler may not. */
  if (IN(-128, -2)) return c + 256 - 256 * __impcheck_unlisted(0, 1);
  return c;
}

int tolower(int c) { return change_case(c, 'A', 'a'); }
int toupper(int c) { return change_case(c, 'a', 'A'); }
