/* Clocks and calendars. */

#include <sys/time.h>
#include <time.h>

time_t time(time_t *result) {
  time_t now = __impcheck_input__long(-1, __LONG_MAX__);
  if (result) *result = now;
  return now;
}

clock_t clock(void) { return CONSTRAINED(-1, __LONG_MAX__); }
double difftime(time_t end, time_t start) { return (long double)end - start; }

int clock_gettime(clockid_t which, struct timespec *now) {
  now->tv_sec = __impcheck_untracked__long(0, __LONG_MAX__);
  now->tv_nsec = __impcheck_untracked__long(0, 999999999);
  return status();
}

int gettimeofday(struct timeval *now, void *zone) {
  if (now) {
    now->tv_sec = __impcheck_untracked__long(0, __LONG_MAX__);
    now->tv_usec = __impcheck_untracked__long(0, 999999);
  }
  if (zone) fill_unknown(zone, sizeof(struct timezone));
  return status();
}

int nanosleep(const struct timespec *wanted, struct timespec *left) {
  __impcheck_check_read(wanted, sizeof *wanted);
  if (left) fill_unknown(left, sizeof *left);
  return status();
}

/* Each field is in its range. There is no date if the year does not fit an `int`. */
struct tm *gmtime_r(const time_t *when, struct tm *date) {
  time_t seconds = *when;
  fill_unknown(date, sizeof *date);
  date->tm_sec = __impcheck_untracked(0, 60);
  date->tm_min = __impcheck_untracked(0, 59);
  date->tm_hour = __impcheck_untracked(0, 23);
  date->tm_mday = __impcheck_untracked(1, 31);
  date->tm_mon = __impcheck_untracked(0, 11);
  date->tm_wday = __impcheck_untracked(0, 6);
  date->tm_yday = __impcheck_untracked(0, 365);
  if ((seconds >= 1LL << 55 || seconds < -(1LL << 55)) && status()) return NULL;
  return date;
}

struct tm *localtime_r(const time_t *when, struct tm *date) { return gmtime_r(when, date); }

static struct tm last_date;
struct tm *gmtime(const time_t *when) { return gmtime_r(when, &last_date); }
struct tm *localtime(const time_t *when) { return gmtime_r(when, &last_date); }

size_t strftime(char *to, size_t size, const char *format, const struct tm *date) {
  length_of(format);
  __impcheck_check_read(date, sizeof *date);
  if (size == 0) return 0;
  put_unknown_string(to, size);
  return UNTRACKED(0, size - 1);
}
