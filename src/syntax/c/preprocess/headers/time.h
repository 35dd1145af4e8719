/* The value is that of glibc. */
#define CLOCKS_PER_SEC 1000000L
