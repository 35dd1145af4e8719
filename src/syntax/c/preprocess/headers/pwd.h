#include <features.h>

#ifdef __USE_MISC
#define NSS_BUFLEN_PASSWD 1024
#endif

typedef __SIZE_TYPE__ size_t;
typedef unsigned uid_t;
typedef unsigned gid_t;
#ifdef __USE_MISC
typedef struct _IO_FILE FILE;
#endif
struct passwd { char *pw_name, *pw_passwd; unsigned pw_uid, pw_gid; char *pw_gecos, *pw_dir, *pw_shell; };

struct passwd *getpwnam(const char *);
int getpwnam_r(const char *, struct passwd *, char *, size_t, struct passwd **);
struct passwd *getpwuid(uid_t);
int getpwuid_r(uid_t, struct passwd *, char *, size_t, struct passwd **);
#if defined __USE_MISC || defined __USE_XOPEN
void endpwent(void);
struct passwd *getpwent(void);
void setpwent(void);
#endif
#ifdef __USE_MISC
struct passwd *fgetpwent(FILE *);
int fgetpwent_r(FILE *, struct passwd *, char *, size_t, struct passwd **);
int getpwent_r(struct passwd *, char *, size_t, struct passwd **);
int putpwent(const struct passwd *, FILE *);
#endif
