/* The number of the last error. Files that glibc's headers have expanded take its address. */

#include <errno.h>

int errno;
int *__errno_location(void) { return &errno; }
