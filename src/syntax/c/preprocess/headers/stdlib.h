#include <features.h>
#if defined __USE_MISC || defined __USE_XOPEN
#include <sys/types.h>
#endif
#ifdef __USE_MISC
#include <alloca.h>
#endif

#define NULL ((void *)0)
#define WNOHANG 1
#define WUNTRACED 2
#define WSTOPPED 2
#define WEXITED 4
#define WCONTINUED 8
#define WNOWAIT 0x1000000
#define WEXITSTATUS(status) ((status) >> 8 & 255)
#define WTERMSIG(status) ((status) & 127)
#define WSTOPSIG(status) ((status) >> 8 & 255)
#define WIFEXITED(status) (((status) & 127) == 0)
#define WIFSIGNALED(status) (((status) & 127) % 127 != 0)
#define WIFSTOPPED(status) (((status) & 255) == 127)
#define WIFCONTINUED(status) ((status) == 65535)
#define RAND_MAX __INT_MAX__
#define EXIT_FAILURE 1
#define EXIT_SUCCESS 0
#define MB_CUR_MAX (__ctype_get_mb_cur_max())

typedef __SIZE_TYPE__ size_t;
typedef __WCHAR_TYPE__ wchar_t;
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;
#ifdef __USE_GNU
typedef struct __locale_struct *locale_t;
#endif
typedef int (*__compar_fn_t)(const void *, const void *);

_Noreturn void _Exit(int);
size_t __ctype_get_mb_cur_max(void);
_Noreturn void abort(void);
int abs(int);
void *aligned_alloc(size_t, size_t);
int at_quick_exit(void (*)(void));
int atexit(void (*)(void));
double atof(const char *);
int atoi(const char *);
long atol(const char *);
long long atoll(const char *);
void *bsearch(const void *, const void *, size_t, size_t, __compar_fn_t);
void *calloc(size_t, size_t);
div_t div(int, int);
_Noreturn void exit(int);
void free(void *);
char *getenv(const char *);
int getsubopt(char **, char *const *, char **);
long labs(long);
ldiv_t ldiv(long, long);
long long llabs(long long);
lldiv_t lldiv(long long, long long);
void *malloc(size_t);
int mblen(const char *, size_t);
size_t mbstowcs(wchar_t *, const char *, size_t);
int mbtowc(wchar_t *, const char *, size_t);
char *mkdtemp(char *);
int mkstemp(char *);
int posix_memalign(void **, size_t, size_t);
void qsort(void *, size_t, size_t, __compar_fn_t);
_Noreturn void quick_exit(int);
int rand(void);
int rand_r(unsigned *);
void *realloc(void *, size_t);
int setenv(const char *, const char *, int);
void srand(unsigned);
double strtod(const char *, char **);
float strtof(const char *, char **);
long strtol(const char *, char **, int);
long double strtold(const char *, char **);
long long strtoll(const char *, char **, int);
unsigned long strtoul(const char *, char **, int);
unsigned long long strtoull(const char *, char **, int);
int system(const char *);
int unsetenv(const char *);
size_t wcstombs(char *, const wchar_t *, size_t);
int wctomb(char *, wchar_t);
#if defined __USE_MISC || defined __USE_XOPEN
long a64l(const char *);
double drand48(void);
double erand48(unsigned short *);
char *initstate(unsigned, char *, size_t);
long jrand48(unsigned short *);
char *l64a(long);
void lcong48(unsigned short *);
long lrand48(void);
long mrand48(void);
long nrand48(unsigned short *);
int putenv(char *);
long random(void);
char *realpath(const char *, char *);
unsigned short *seed48(unsigned short *);
char *setstate(char *);
void srand48(long);
void srandom(unsigned);
#endif
#ifdef __USE_XOPEN
int grantpt(int);
int posix_openpt(int);
char *ptsname(int);
int unlockpt(int);
#endif
#ifdef __USE_MISC
__UINT32_TYPE__ arc4random(void);
void arc4random_buf(void *, size_t);
__UINT32_TYPE__ arc4random_uniform(__UINT32_TYPE__);
int clearenv(void);
char *ecvt(double, int, int *, int *);
int ecvt_r(double, int, int *, int *, char *, size_t);
char *fcvt(double, int, int *, int *);
int fcvt_r(double, int, int *, int *, char *, size_t);
char *gcvt(double, int, char *);
int getloadavg(double *, int);
int mkstemps(char *, int);
char *mktemp(char *);
int on_exit(void (*)(int, void *), void *);
char *qecvt(long double, int, int *, int *);
int qecvt_r(long double, int, int *, int *, char *, size_t);
char *qfcvt(long double, int, int *, int *);
int qfcvt_r(long double, int, int *, int *, char *, size_t);
char *qgcvt(long double, int, char *);
void *reallocarray(void *, size_t, size_t);
int rpmatch(const char *);
long long strtoq(const char *, char **, int);
unsigned long long strtouq(const char *, char **, int);
void *valloc(size_t);
#endif
#ifdef __USE_GNU
int mkostemp(char *, int);
char *secure_getenv(const char *);
#endif
