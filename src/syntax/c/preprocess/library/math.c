/* The functions on floats that lowering does not know by name. */

#include <float.h>
#include <limits.h>
#include <math.h>

int __impcheck_sign_bit__float(float);
int __impcheck_sign_bit__double(double);
int __impcheck_sign_bit__long_double(long double);

#define IS_INFINITE(x, most) ((x) > (most) ? 1 : (x) < -(most) ? -1 : 0)
#define CLASSIFY(x, least, most) (x != x ? FP_NAN : IS_INFINITE(x, most) ? FP_INFINITE : x == 0 ? FP_ZERO : x < least && x > -least ? FP_SUBNORMAL : FP_NORMAL)
/* Returns a whole number as the integer type that starts at `least`. It is unspecified if it does not fit. */
#define RETURN_WHOLE(whole, least) __auto_type value = whole; if (value >= least && value < -(double)least) return value; return __impcheck_untracked__long_long()

long long __impcheck_untracked__long_long(void);

#undef isinf
#undef isnan

int __fpclassifyf(float x) { return CLASSIFY(x, FLT_MIN, FLT_MAX); }
int __fpclassify(double x) { return CLASSIFY(x, DBL_MIN, DBL_MAX); }
int __fpclassifyl(long double x) { return CLASSIFY(x, LDBL_MIN, LDBL_MAX); }

int __signbitf(float x) { return __impcheck_truth(__impcheck_sign_bit__float(x)); }
int __signbit(double x) { return __impcheck_truth(__impcheck_sign_bit__double(x)); }
int __signbitl(long double x) { return __impcheck_truth(__impcheck_sign_bit__long_double(x)); }

int __isnanf(float x) { return x != x; }
int __isnan(double x) { return x != x; }
int __isnanl(long double x) { return x != x; }

int __isinff(float x) { return IS_INFINITE(x, FLT_MAX); }
int __isinf(double x) { return IS_INFINITE(x, DBL_MAX); }
int __isinfl(long double x) { return IS_INFINITE(x, LDBL_MAX); }

int __finitef(float x) { return x >= -FLT_MAX && x <= FLT_MAX; }
int __finite(double x) { return x >= -DBL_MAX && x <= DBL_MAX; }
int __finitel(long double x) { return x >= -LDBL_MAX && x <= LDBL_MAX; }

int isnan(double x) { return __isnan(x); }
int isinf(double x) { return __isinf(x); }
int finite(double x) { return __finite(x); }

long lroundf(float x) { RETURN_WHOLE(roundf(x), LONG_MIN); }
long lround(double x) { RETURN_WHOLE(round(x), LONG_MIN); }
long lroundl(long double x) { RETURN_WHOLE(roundl(x), LONG_MIN); }

long long llroundf(float x) { RETURN_WHOLE(roundf(x), LLONG_MIN); }
long long llround(double x) { RETURN_WHOLE(round(x), LLONG_MIN); }
long long llroundl(long double x) { RETURN_WHOLE(roundl(x), LLONG_MIN); }

long lrintf(float x) { RETURN_WHOLE(rintf(x), LONG_MIN); }
long lrint(double x) { RETURN_WHOLE(rint(x), LONG_MIN); }
long lrintl(long double x) { RETURN_WHOLE(rintl(x), LONG_MIN); }

long long llrintf(float x) { RETURN_WHOLE(rintf(x), LLONG_MIN); }
long long llrint(double x) { RETURN_WHOLE(rint(x), LLONG_MIN); }
long long llrintl(long double x) { RETURN_WHOLE(rintl(x), LLONG_MIN); }

#define EXPONENT(x, logb) (x != x ? FP_ILOGBNAN : x == 0 ? FP_ILOGB0 : logb(x) < INT_MAX ? (int)logb(x) : INT_MAX)
int ilogbf(float x) { return EXPONENT(x, logbf); }
int ilogb(double x) { return EXPONENT(x, logb); }
int ilogbl(long double x) { return EXPONENT(x, logbl); }

#define SPLIT(x, whole, trunc, copysign) *whole = trunc(x); return copysign(x == *whole ? 0 : x - *whole, x)
float modff(float x, float *whole) { SPLIT(x, whole, truncf, copysignf); }
double modf(double x, double *whole) { SPLIT(x, whole, trunc, copysign); }
long double modfl(long double x, long double *whole) { SPLIT(x, whole, truncl, copysignl); }

#define TO_INT(n) (n < INT_MIN ? INT_MIN : n > INT_MAX ? INT_MAX : n)
float scalblnf(float x, long n) { return scalbnf(x, TO_INT(n)); }
double scalbln(double x, long n) { return scalbn(x, TO_INT(n)); }
long double scalblnl(long double x, long n) { return scalbnl(x, TO_INT(n)); }

#define BOTH(x, s, c, sin, cos) *s = sin(x), *c = cos(x)
void sincosf(float x, float *s, float *c) { BOTH(x, s, c, sinf, cosf); }
void sincos(double x, double *s, double *c) { BOTH(x, s, c, sin, cos); }
void sincosl(long double x, long double *s, long double *c) { BOTH(x, s, c, sinl, cosl); }

float nanf(const char *payload) { return length_of(payload), NAN; }
double nan(const char *payload) { return length_of(payload), NAN; }
long double nanl(const char *payload) { return length_of(payload), NAN; }
