#include "random.h"
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <tgmath.h>

#define PARSES(show, e) (errno = 0, show(e), SHOW(end - text), SHOW(errno))
#define CLASS(name) printf("%d", name(c) != 0)

static const double SPECIAL[] = {0, -0.0, 0.5, -2.5, 1e-310, 1e-40, 3e9, INFINITY, -INFINITY};

int main(void) {
  for (int c = -1; c < 256; c += 1 + 200 / ROUND_COUNT / 2) {
    CLASS(isalnum), CLASS(isalpha), CLASS(isblank), CLASS(iscntrl), CLASS(isdigit), CLASS(isgraph);
    CLASS(islower), CLASS(isprint), CLASS(ispunct), CLASS(isspace), CLASS(isupper), CLASS(isxdigit);
    printf(" %d %d %d %d\n", tolower(c), toupper(c), isascii(c), toascii(c));
  }
  ROUNDS {
    char text[40], *end;
    word(text, 2, below(2) ? " -+" : "0x");
    word(text + strlen(text), 24, below(2) ? "0123456789" : "0019afz.e-");
    int base = (int[]){0, 2, 8, 10, 16, 36}[below(6)];
    printf("%s in base %d\n", text, base);
    PARSES(SHOW, strtol(text, &end, base)), PARSES(SHOW, strtoul(text, &end, base));
    PARSES(SHOW, strtoimax(text, &end, base)), PARSES(SHOW, strtoull(text, &end, base));
    PARSES(SHOW_REAL, strtod(text, &end)), PARSES(SHOW_REAL, strtof(text, &end));
    SHOW(atoi(text)), SHOW(atoll(text)), SHOW_REAL(atof(text));

    int a = (int)below(200) - 100, b = below(2) ? 7 : -3;
    SHOW(div(a, b).quot), SHOW(ldiv(a, b).rem), SHOW(abs(a)), SHOW(ffs(a));

    double x = below(2) ? SPECIAL[below(9)] : a / 8.0, whole;
    float y = x;
    SHOW_REAL(x), SHOW(fpclassify(x)), SHOW(fpclassify(y)), SHOW(isnormal(y)), SHOW(isinf(x) != 0);
    SHOW(signbit(x) != 0), SHOW(isfinite(x) != 0), SHOW(isnan(x - x) != 0), SHOW(isless(x, 1));
    SHOW_REAL(modf(x, &whole)), SHOW_REAL(whole), SHOW_REAL(scalbln(x, a)), SHOW(ilogb(x));
    SHOW_REAL(sqrt(fabs(y))), SHOW_REAL(floor(x)), SHOW(sizeof pow(y, 2)), SHOW(sizeof fmax(y, y));
    if (isfinite(x)) SHOW(lround(x)), SHOW(llrint(y));
  }
}
