#include <features.h>

#define POLLIN 1
#define POLLPRI 2
#define POLLOUT 4
#define POLLRDNORM 64
#define POLLRDBAND 128
#define POLLWRNORM 256
#define POLLWRBAND 512
#define POLLERR 8
#define POLLHUP 16
#define POLLNVAL 32
#ifdef __USE_GNU
#define POLLRDHUP 0x2000
#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER 1234
#define __FLOAT_WORD_ORDER 1234
#endif

#ifdef __USE_GNU
typedef long time_t;
#endif
typedef unsigned long nfds_t;
#ifdef __USE_GNU
struct __signals { unsigned long __bits[128 / __SIZEOF_LONG__]; };
struct timespec { long tv_sec, tv_nsec; };
#endif
struct pollfd { int fd; short events, revents; };

int poll(struct pollfd *, nfds_t, int);
#ifdef __USE_GNU
int ppoll(struct pollfd *, nfds_t, const struct timespec *, const struct __signals *);
#endif
