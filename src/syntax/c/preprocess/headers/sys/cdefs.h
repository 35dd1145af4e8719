#include <features.h>

#define __BEGIN_DECLS
#define __END_DECLS
#define __THROW
#define __THROWNL
#define __wur
#define __P(parameters) parameters
#define __CONCAT(a, b) a##b
#define __STRING(x) #x
#define __nonnull(positions) __attribute__((__nonnull__ positions))
#define __always_inline __inline __attribute__((__always_inline__))
#define __attribute_pure__ __attribute__((__pure__))
#define __attribute_const__ __attribute__((__const__))
#define __attribute_malloc__ __attribute__((__malloc__))
#define __glibc_likely(condition) __builtin_expect(condition, 1)
#define __glibc_unlikely(condition) __builtin_expect(condition, 0)
#ifdef __LP64__
#define __WORDSIZE 64
#else
#define __WORDSIZE 32
#endif
