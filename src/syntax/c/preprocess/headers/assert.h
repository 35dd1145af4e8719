#include <features.h>

/* Unless it is turned off, `assert` stays a call, which lowering knows. */
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert assert
#endif
#define static_assert _Static_assert
