#include <features.h>

#ifdef __USE_MISC
#define NSS_BUFLEN_GROUP 1024
#endif

typedef __SIZE_TYPE__ size_t;
typedef unsigned gid_t;
#ifdef __USE_MISC
typedef struct _IO_FILE FILE;
#endif
struct group { char *gr_name, *gr_passwd; unsigned gr_gid; char **gr_mem; };

struct group *getgrgid(gid_t);
int getgrgid_r(gid_t, struct group *, char *, size_t, struct group **);
struct group *getgrnam(const char *);
int getgrnam_r(const char *, struct group *, char *, size_t, struct group **);
#if defined __USE_MISC || defined __USE_XOPEN
void endgrent(void);
struct group *getgrent(void);
void setgrent(void);
#endif
#ifdef __USE_MISC
struct group *fgetgrent(FILE *);
int fgetgrent_r(FILE *, struct group *, char *, size_t, struct group **);
int getgrouplist(const char *, gid_t, gid_t *, int *);
int initgroups(const char *, gid_t);
int setgroups(size_t, const gid_t *);
#endif
