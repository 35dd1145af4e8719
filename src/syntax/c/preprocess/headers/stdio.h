/* The streams are pointers to nothing that is tracked. */
#define EOF (-1)
#define BUFSIZ 8192
#define stdin ((void *)0)
#define stdout ((void *)0)
#define stderr ((void *)0)
#define FILENAME_MAX 4096
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
