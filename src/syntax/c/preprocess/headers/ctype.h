#include <features.h>

#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER 1234
#define __FLOAT_WORD_ORDER 1234
#define isalnum isalnum
#define isalpha isalpha
#define iscntrl iscntrl
#define isdigit isdigit
#define islower islower
#define isgraph isgraph
#define isprint isprint
#define ispunct ispunct
#define isspace isspace
#define isupper isupper
#define isxdigit isxdigit
#define isblank isblank
#define isalnum_l isalnum_l
#define isalpha_l isalpha_l
#define iscntrl_l iscntrl_l
#define isdigit_l isdigit_l
#define islower_l islower_l
#define isgraph_l isgraph_l
#define isprint_l isprint_l
#define ispunct_l ispunct_l
#define isspace_l isspace_l
#define isupper_l isupper_l
#define isxdigit_l isxdigit_l
#define isblank_l isblank_l
#if defined __USE_MISC || defined __USE_XOPEN
#define isascii isascii
#define toascii toascii
#endif
#ifdef __USE_MISC
#define isascii_l isascii_l
#define toascii_l toascii_l
#endif

typedef struct __locale_struct *locale_t;

int isalnum(int);
int isalnum_l(int, locale_t);
int isalpha(int);
int isalpha_l(int, locale_t);
int isblank(int);
int isblank_l(int, locale_t);
int iscntrl(int);
int iscntrl_l(int, locale_t);
int isdigit(int);
int isdigit_l(int, locale_t);
int isgraph(int);
int isgraph_l(int, locale_t);
int islower(int);
int islower_l(int, locale_t);
int isprint(int);
int isprint_l(int, locale_t);
int ispunct(int);
int ispunct_l(int, locale_t);
int isspace(int);
int isspace_l(int, locale_t);
int isupper(int);
int isupper_l(int, locale_t);
int isxdigit(int);
int isxdigit_l(int, locale_t);
int tolower(int);
int tolower_l(int, locale_t);
int toupper(int);
int toupper_l(int, locale_t);
#if defined __USE_MISC || defined __USE_XOPEN
int _tolower(int);
int _toupper(int);
int isascii(int);
int toascii(int);
#endif
