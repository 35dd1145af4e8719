/* assert is known to lowering. */
#define static_assert _Static_assert
