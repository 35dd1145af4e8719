#define st_atime st_atim.tv_sec
#define st_mtime st_mtim.tv_sec
#define st_ctime st_ctim.tv_sec
#define UTIME_NOW 0x3fffffffL
#define UTIME_OMIT 0x3ffffffeL

struct timespec { long tv_sec, tv_nsec; };
struct stat {
  __UINT64_TYPE__ st_dev;
  unsigned long st_ino, st_nlink;
  unsigned st_mode, st_uid, st_gid;
  __UINT64_TYPE__ st_rdev;
  long st_size, st_blksize, st_blocks;
  struct timespec st_atim, st_mtim, st_ctim;
  long __reserved[3];
};
