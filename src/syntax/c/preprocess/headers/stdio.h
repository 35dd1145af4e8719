/* The streams are pointers to nothing that is tracked. */
#define EOF (-1)
#define BUFSIZ 8192
#define stdin ((void *)0)
#define stdout ((void *)0)
#define stderr ((void *)0)
