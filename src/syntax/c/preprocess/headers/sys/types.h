#include <features.h>
#include <bits/pthread_types.h>
#ifdef __USE_MISC
#include <endian.h>
#include <sys/select.h>
#endif

typedef __INT8_TYPE__ int8_t;
typedef __UINT8_TYPE__ u_int8_t;
typedef __INT16_TYPE__ int16_t;
typedef __UINT16_TYPE__ u_int16_t;
typedef __INT32_TYPE__ int32_t;
typedef __UINT32_TYPE__ u_int32_t;
typedef __INT64_TYPE__ int64_t;
typedef __UINT64_TYPE__ u_int64_t;
typedef __SIZE_TYPE__ size_t;
typedef __PTRDIFF_TYPE__ ssize_t;
#ifdef __USE_MISC
typedef unsigned char u_char;
typedef unsigned short u_short;
typedef unsigned u_int;
typedef unsigned long u_long;
typedef unsigned short ushort;
typedef unsigned uint;
typedef unsigned long ulong;
typedef __INT64_TYPE__ quad_t;
typedef __UINT64_TYPE__ u_quad_t;
typedef __INT64_TYPE__ loff_t;
#endif
#ifdef __USE_GNU
typedef __INT64_TYPE__ off64_t;
#endif
typedef __UINT64_TYPE__ dev_t;
#ifdef __USE_MISC
typedef char *caddr_t;
#endif
typedef long register_t;
typedef long off_t;
typedef long time_t;
typedef long clock_t;
#if defined __USE_MISC || defined __USE_XOPEN
typedef long suseconds_t;
#endif
typedef long blksize_t;
typedef long blkcnt_t;
typedef int pid_t;
#if defined __USE_MISC || defined __USE_XOPEN
typedef int key_t;
#endif
#ifdef __USE_MISC
typedef int daddr_t;
#endif
typedef int clockid_t;
typedef void *timer_t;
typedef unsigned uid_t;
typedef unsigned gid_t;
typedef unsigned id_t;
typedef unsigned mode_t;
#ifdef __USE_XOPEN
typedef unsigned useconds_t;
#endif
typedef unsigned long ino_t;
typedef unsigned long nlink_t;
typedef unsigned long fsblkcnt_t;
typedef unsigned long fsfilcnt_t;
