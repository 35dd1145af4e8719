#include <sys/select.h>

#define ITIMER_REAL 0
#define ITIMER_VIRTUAL 1
#define ITIMER_PROF 2
#ifdef __USE_MISC
#define timerisset(t) ((t)->tv_sec != 0 || (t)->tv_usec != 0)
#define timerclear(t) ((t)->tv_usec = (t)->tv_sec = 0)
#define timercmp(a, b, op) ((a)->tv_sec != (b)->tv_sec ? (a)->tv_sec op (b)->tv_sec : (a)->tv_usec op (b)->tv_usec)
#define timeradd(a, b, to) ((to)->tv_sec = (a)->tv_sec + (b)->tv_sec, (to)->tv_usec = (a)->tv_usec + (b)->tv_usec, (to)->tv_usec < 1000000 ? (void)0 : (void)((to)->tv_sec++, (to)->tv_usec -= 1000000))
#define timersub(a, b, to) ((to)->tv_sec = (a)->tv_sec - (b)->tv_sec, (to)->tv_usec = (a)->tv_usec - (b)->tv_usec, (to)->tv_usec >= 0 ? (void)0 : (void)((to)->tv_sec--, (to)->tv_usec += 1000000))
#endif

#ifdef __USE_MISC
struct timezone { int tz_minuteswest, tz_dsttime; };
#endif
struct itimerval { struct timeval it_interval, it_value; };

int getitimer(int, struct itimerval *);
int gettimeofday(struct timeval *, void *);
int setitimer(int, const struct itimerval *, struct itimerval *);
int utimes(const char *, const struct timeval *);
#ifdef __USE_MISC
int adjtime(const struct timeval *, struct timeval *);
int futimes(int, const struct timeval *);
int lutimes(const char *, const struct timeval *);
int settimeofday(const struct timeval *, const struct timezone *);
#endif
