#include <features.h>

#define basename basename

char *basename(char *);
char *dirname(char *);
