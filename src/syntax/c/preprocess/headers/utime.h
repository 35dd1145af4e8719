#include <features.h>

typedef long time_t;
struct utimbuf { long actime, modtime; };

int utime(const char *, const struct utimbuf *);
