#include <features.h>

#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER 1234
#define __FLOAT_WORD_ORDER 1234
#define FD_SETSIZE 1024
#define FD_SET(fd, set) ((void)((set)->__bits[(fd) / (8 * __SIZEOF_LONG__)] |= 1UL << (fd) % (8 * __SIZEOF_LONG__)))
#define FD_CLR(fd, set) ((void)((set)->__bits[(fd) / (8 * __SIZEOF_LONG__)] &= ~(1UL << (fd) % (8 * __SIZEOF_LONG__))))
#define FD_ISSET(fd, set) (((set)->__bits[(fd) / (8 * __SIZEOF_LONG__)] & 1UL << (fd) % (8 * __SIZEOF_LONG__)) != 0)
#define FD_ZERO(set) ((void)__builtin_memset(set, 0, sizeof(fd_set)))
#ifdef __USE_MISC
#define NFDBITS (8 * __SIZEOF_LONG__)
#endif

typedef long time_t;
typedef long suseconds_t;
#ifdef __USE_MISC
typedef long fd_mask;
#endif
typedef struct { unsigned long __bits[128 / __SIZEOF_LONG__]; } fd_set;
struct __signals { unsigned long __bits[128 / __SIZEOF_LONG__]; };
typedef struct __signals sigset_t;
struct timespec { long tv_sec, tv_nsec; };
struct timeval { long tv_sec, tv_usec; };

int pselect(int, fd_set *, fd_set *, fd_set *, const struct timespec *, const sigset_t *);
int select(int, fd_set *, fd_set *, fd_set *, struct timeval *);
