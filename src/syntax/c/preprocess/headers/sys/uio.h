#include <sys/types.h>

#define UIO_MAXIOV 1024

struct iovec { void *iov_base; __SIZE_TYPE__ iov_len; };

ssize_t readv(int, const struct iovec *, int);
ssize_t writev(int, const struct iovec *, int);
#ifdef __USE_MISC
ssize_t preadv(int, const struct iovec *, int, off_t);
ssize_t pwritev(int, const struct iovec *, int, off_t);
#endif
