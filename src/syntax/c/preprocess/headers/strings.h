#include <features.h>

typedef __SIZE_TYPE__ size_t;
typedef struct __locale_struct *locale_t;

int strcasecmp(const char *, const char *);
int strcasecmp_l(const char *, const char *, locale_t);
int strncasecmp(const char *, const char *, size_t);
int strncasecmp_l(const char *, const char *, size_t, locale_t);
#if defined __USE_MISC || defined __USE_XOPEN
int ffs(int);
#endif
#ifdef __USE_MISC
int bcmp(const void *, const void *, size_t);
void bcopy(const void *, void *, size_t);
void bzero(void *, size_t);
int ffsl(long);
int ffsll(long long);
char *index(const char *, int);
char *rindex(const char *, int);
#endif
