#include <limits.h>
#include <signal.h>
#include <sys/types.h>

#define NULL ((void *)0)
#define HZ 100
#define NOGROUP (-1)
#define MAXHOSTNAMELEN 64
#define MAXSYMLINKS 20
#define NOFILE 256
#define NCARGS 0x20000
#define NBBY 8
#define NGROUPS 0x10000
#define CANBSIZ 255
#define MAXPATHLEN 4096
#define DEV_BSIZE 512
#define setbit(bytes, at) ((bytes)[(at) / 8] |= 1 << (at) % 8)
#define clrbit(bytes, at) ((bytes)[(at) / 8] &= ~(1 << (at) % 8))
#define isset(bytes, at) ((bytes)[(at) / 8] & 1 << (at) % 8)
#define isclr(bytes, at) (!isset(bytes, at))
#define howmany(x, unit) (((x) + ((unit) - 1)) / (unit))
#define roundup(x, unit) (howmany(x, unit) * (unit))
#define powerof2(x) (!((x) & ((x) - 1)))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#ifndef __LP64__
#define NODEV 0xffffffffffffffffULL
#endif
#ifndef __aarch64__
#define EXEC_PAGESIZE 4096
#endif
#ifdef __LP64__
#define NODEV 0xffffffffffffffffUL
#endif
#ifdef __aarch64__
#define EXEC_PAGESIZE 65536
#endif
