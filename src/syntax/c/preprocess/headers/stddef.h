/* Several other headers bring this in. */
#define NULL ((void *)0)
