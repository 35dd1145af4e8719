#include <features.h>
#include <bits/file_modes.h>
#include <bits/stat.h>

#define O_ACCMODE 3
#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_CREAT 0100
#define O_EXCL 0200
#define O_NOCTTY 0400
#define O_TRUNC 01000
#define O_APPEND 02000
#define O_NONBLOCK 04000
#define O_NDELAY 04000
#define O_SYNC 04010000
#define O_FSYNC 04010000
#define O_ASYNC 020000
#define F_GETLK 5
#define F_SETLK 6
#define F_SETLKW 7
#define O_CLOEXEC 02000000
#define O_DSYNC 010000
#define O_RSYNC 04010000
#define F_DUPFD 0
#define F_GETFD 1
#define F_SETFD 2
#define F_GETFL 3
#define F_SETFL 4
#define F_SETOWN 8
#define F_GETOWN 9
#define F_DUPFD_CLOEXEC 1030
#define FD_CLOEXEC 1
#define F_RDLCK 0
#define F_WRLCK 1
#define F_UNLCK 2
#define F_EXLCK 4
#define F_SHLCK 8
#define POSIX_FADV_NORMAL 0
#define POSIX_FADV_RANDOM 1
#define POSIX_FADV_SEQUENTIAL 2
#define POSIX_FADV_WILLNEED 3
#define POSIX_FADV_DONTNEED 4
#define POSIX_FADV_NOREUSE 5
#define AT_FDCWD (-100)
#define AT_SYMLINK_NOFOLLOW 256
#define AT_REMOVEDIR 512
#define AT_SYMLINK_FOLLOW 1024
#define AT_EACCESS 512
#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER 1234
#define __FLOAT_WORD_ORDER 1234
#define S_IFMT 0170000
#define S_IFDIR 040000
#define S_IFCHR 020000
#define S_IFBLK 060000
#define S_IFREG 0100000
#define S_IFIFO 010000
#define S_IFLNK 0120000
#define S_IFSOCK 0140000
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#ifndef __LP64__
#define F_GETLK64 12
#define F_SETLK64 13
#define F_SETLKW64 14
#endif
#if !defined __aarch64__ && !defined __arm__
#define O_DIRECTORY 0200000
#define O_NOFOLLOW 0400000
#endif
#ifdef __LP64__
#define F_GETLK64 5
#define F_SETLK64 6
#define F_SETLKW64 7
#endif
#if defined __aarch64__ || defined __arm__
#define O_DIRECTORY 040000
#define O_NOFOLLOW 0100000
#endif
#if defined __USE_MISC || defined __USE_XOPEN
#define S_ISVTX 01000
#endif
#ifdef __USE_MISC
#define LOCK_SH 1
#define LOCK_EX 2
#define LOCK_NB 4
#define LOCK_UN 8
#define FAPPEND 1024
#define FFSYNC 0x101000
#define FASYNC 0x2000
#define FNONBLOCK 2048
#define FNDELAY 2048
#define R_OK 4
#define W_OK 2
#define X_OK 1
#define F_OK 0
#define F_ULOCK 0
#define F_LOCK 1
#define F_TLOCK 2
#define F_TEST 3
#endif
#ifdef __USE_GNU
#define O_NOATIME 01000000
#define O_PATH 010000000
#if !defined __aarch64__ && !defined __arm__
#define O_DIRECT 040000
#define O_TMPFILE 020200000
#endif
#if !defined __x86_64__ && !defined __aarch64__ && !defined __arm__
#define O_LARGEFILE 0100000
#endif
#ifdef __LP64__
#define O_LARGEFILE 0
#endif
#if defined __aarch64__ || defined __arm__
#define O_DIRECT 0200000
#define O_TMPFILE 020040000
#endif
#ifdef __arm__
#define O_LARGEFILE 0400000
#endif
#endif

#ifdef __USE_GNU
typedef __SIZE_TYPE__ size_t;
typedef __INT64_TYPE__ off64_t;
#endif
typedef long off_t;
typedef long time_t;
typedef int pid_t;
typedef unsigned mode_t;
struct flock { short l_type, l_whence; long l_start, l_len; int l_pid; };
#ifdef __USE_GNU
struct iovec { void *iov_base; __SIZE_TYPE__ iov_len; };
#endif

int creat(const char *, mode_t);
int fcntl(int, int, ...);
int open(const char *, int, ...);
int openat(int, const char *, int, ...);
int posix_fadvise(int, off_t, off_t, int);
int posix_fallocate(int, off_t, off_t);
#ifdef __USE_MISC
int lockf(int, int, off_t);
#endif
