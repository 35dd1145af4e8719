#include <features.h>

#define NULL ((void *)0)
#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER 1234
#define __FLOAT_WORD_ORDER 1234
#define SCHED_OTHER 0
#define SCHED_FIFO 1
#define SCHED_RR 2
#define sched_priority sched_priority

typedef __SIZE_TYPE__ size_t;
typedef long time_t;
typedef int pid_t;
struct timespec { long tv_sec, tv_nsec; };
struct sched_param { int sched_priority; };

int sched_get_priority_max(int);
int sched_get_priority_min(int);
int sched_getparam(pid_t, struct sched_param *);
int sched_getscheduler(pid_t);
int sched_rr_get_interval(pid_t, struct timespec *);
int sched_setparam(pid_t, const struct sched_param *);
int sched_setscheduler(pid_t, int, const struct sched_param *);
int sched_yield(void);
#ifdef __USE_GNU
int sched_getcpu(void);
#endif
