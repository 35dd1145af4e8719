#include <features.h>

#define NULL ((void *)0)
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define BUFSIZ 8192
#define EOF (-1)
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define L_tmpnam 20
#define TMP_MAX 238328
#define FILENAME_MAX 4096
#define L_ctermid 9
#define FOPEN_MAX 16
#define stdin stdin
#define stdout stdout
#define stderr stderr
#if defined __USE_MISC || defined __USE_XOPEN
#define P_tmpdir "/tmp"
#endif
#ifdef __USE_GNU
#define SEEK_DATA 3
#define SEEK_HOLE 4
#endif

typedef __SIZE_TYPE__ size_t;
typedef __PTRDIFF_TYPE__ ssize_t;
typedef __builtin_va_list va_list;
typedef __builtin_va_list __gnuc_va_list;
#ifdef __USE_GNU
typedef __INT64_TYPE__ off64_t;
#endif
typedef long off_t;
typedef struct { long __position; int __state[2]; } fpos_t;
struct _IO_FILE { int __flags; long __state[26]; };
typedef struct _IO_FILE FILE;
#ifndef __IMPCHECK_LIBRARY__
extern FILE *stdin;
extern FILE *stdout;
extern FILE *stderr;
#endif

void clearerr(FILE *);
char *ctermid(char *);
int dprintf(int, const char *, ...);
int fclose(FILE *);
FILE *fdopen(int, const char *);
int feof(FILE *);
int ferror(FILE *);
int fflush(FILE *);
int fgetc(FILE *);
int fgetpos(FILE *, fpos_t *);
char *fgets(char *, int, FILE *);
int fileno(FILE *);
void flockfile(FILE *);
FILE *fmemopen(void *, size_t, const char *);
FILE *fopen(const char *, const char *);
int fprintf(FILE *, const char *, ...);
int fputc(int, FILE *);
int fputs(const char *, FILE *);
size_t fread(void *, size_t, size_t, FILE *);
FILE *freopen(const char *, const char *, FILE *);
int fscanf(FILE *, const char *, ...);
int fseek(FILE *, long, int);
int fseeko(FILE *, off_t, int);
int fsetpos(FILE *, const fpos_t *);
long ftell(FILE *);
off_t ftello(FILE *);
int ftrylockfile(FILE *);
void funlockfile(FILE *);
size_t fwrite(const void *, size_t, size_t, FILE *);
int getc(FILE *);
int getc_unlocked(FILE *);
int getchar(void);
int getchar_unlocked(void);
ssize_t getdelim(char **, size_t *, int, FILE *);
ssize_t getline(char **, size_t *, FILE *);
FILE *open_memstream(char **, size_t *);
int pclose(FILE *);
void perror(const char *);
FILE *popen(const char *, const char *);
int printf(const char *, ...);
int putc(int, FILE *);
int putc_unlocked(int, FILE *);
int putchar(int);
int putchar_unlocked(int);
int puts(const char *);
int remove(const char *);
int rename(const char *, const char *);
int renameat(int, const char *, int, const char *);
void rewind(FILE *);
int scanf(const char *, ...);
void setbuf(FILE *, char *);
int setvbuf(FILE *, char *, int, size_t);
int snprintf(char *, size_t, const char *, ...);
int sprintf(char *, const char *, ...);
int sscanf(const char *, const char *, ...);
FILE *tmpfile(void);
char *tmpnam(char *);
int ungetc(int, FILE *);
int vdprintf(int, const char *, __builtin_va_list);
int vfprintf(FILE *, const char *, __builtin_va_list);
int vfscanf(FILE *, const char *, __builtin_va_list);
int vprintf(const char *, __builtin_va_list);
int vscanf(const char *, __builtin_va_list);
int vsnprintf(char *, size_t, const char *, __builtin_va_list);
int vsprintf(char *, const char *, __builtin_va_list);
int vsscanf(const char *, const char *, __builtin_va_list);
#if defined __USE_MISC || defined __USE_XOPEN
char *tempnam(const char *, const char *);
#endif
#ifdef __USE_MISC
void clearerr_unlocked(FILE *);
int feof_unlocked(FILE *);
int ferror_unlocked(FILE *);
int fflush_unlocked(FILE *);
int fgetc_unlocked(FILE *);
int fileno_unlocked(FILE *);
int fputc_unlocked(int, FILE *);
size_t fread_unlocked(void *, size_t, size_t, FILE *);
size_t fwrite_unlocked(const void *, size_t, size_t, FILE *);
int getw(FILE *);
int putw(int, FILE *);
void setbuffer(FILE *, char *, size_t);
void setlinebuf(FILE *);
char *tmpnam_r(char *);
#endif
#ifdef __USE_GNU
int asprintf(char **, const char *, ...);
int vasprintf(char **, const char *, __builtin_va_list);
#endif
