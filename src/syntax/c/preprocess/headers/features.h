#include <sys/cdefs.h>

#define _FEATURES_H 1
#define __GLIBC__ 2
#define __GLIBC_MINOR__ 36
#define __GNU_LIBRARY__ 6
#define __GLIBC_PREREQ(major, minor) ((major) < 2 || ((major) == 2 && (minor) <= 36))
#define __GNUC_PREREQ(major, minor) ((major) < 12 || ((major) == 12 && (minor) <= 2))

/* The other headers have ISO C and POSIX 2008, and whatever the `__USE_` macros add. */
#ifdef _GNU_SOURCE
#define __USE_GNU 1
#define _XOPEN_SOURCE 700
#define _LARGEFILE64_SOURCE 1
#endif
#if defined _GNU_SOURCE || defined _DEFAULT_SOURCE || defined _BSD_SOURCE || defined _SVID_SOURCE
#define __USE_MISC 1
#elif !defined _POSIX_C_SOURCE && !defined _POSIX_SOURCE && !defined _XOPEN_SOURCE
#define __USE_MISC 1
#endif
#ifdef __USE_MISC
#define _DEFAULT_SOURCE 1
#endif
#ifdef _XOPEN_SOURCE
#define __USE_XOPEN 1
#endif
#if defined __USE_MISC || (defined _XOPEN_SOURCE && !defined _POSIX_C_SOURCE)
#define _POSIX_SOURCE 1
#define _POSIX_C_SOURCE 200809L
#endif
