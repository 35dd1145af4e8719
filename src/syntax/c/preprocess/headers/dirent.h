#include <features.h>
#ifdef __USE_MISC
#include <bits/posix_limits.h>
#endif

#define d_fileno d_ino
#ifdef __USE_MISC
#define DT_UNKNOWN 0
#define DT_FIFO 1
#define DT_CHR 2
#define DT_DIR 4
#define DT_BLK 6
#define DT_REG 8
#define DT_LNK 10
#define DT_SOCK 12
#define DT_WHT 14
#define IFTODT(mode) ((mode) >> 12 & 15)
#define DTTOIF(type) ((type) << 12)
#define MAXNAMLEN 255
#endif

typedef __SIZE_TYPE__ size_t;
#ifdef __USE_XOPEN
typedef unsigned long ino_t;
#endif
typedef struct __dirstream DIR;
struct dirent {
  unsigned long d_ino;
  long d_off;
  unsigned short d_reclen;
  unsigned char d_type;
  char d_name[256];
};

int alphasort(const struct dirent **, const struct dirent **);
int closedir(DIR *);
int dirfd(DIR *);
DIR *fdopendir(int);
DIR *opendir(const char *);
struct dirent *readdir(DIR *);
int readdir_r(DIR *, struct dirent *, struct dirent **);
void rewinddir(DIR *);
int scandir(const char *, struct dirent ***, int (*)(const struct dirent *),
    int (*)(const struct dirent **, const struct dirent **));
#if defined __USE_MISC || defined __USE_XOPEN
void seekdir(DIR *, long);
long telldir(DIR *);
#endif
#ifdef __USE_MISC
__PTRDIFF_TYPE__ getdirentries(int, char *, size_t, long *);
#endif
