#include <features.h>

typedef long clock_t;
struct tms { long tms_utime, tms_stime, tms_cutime, tms_cstime; };

clock_t times(struct tms *);
