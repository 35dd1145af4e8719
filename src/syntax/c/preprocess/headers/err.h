#include <features.h>

typedef __builtin_va_list __gnuc_va_list;

_Noreturn void err(int, const char *, ...);
_Noreturn void errx(int, const char *, ...);
_Noreturn void verr(int, const char *, __builtin_va_list);
_Noreturn void verrx(int, const char *, __builtin_va_list);
void vwarn(const char *, __builtin_va_list);
void vwarnx(const char *, __builtin_va_list);
void warn(const char *, ...);
void warnx(const char *, ...);
