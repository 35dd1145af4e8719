#include <features.h>
#ifdef __USE_MISC
#include <string.h>
#endif

#ifdef __USE_MISC
#define SUN_LEN(address) (2 + strlen((address)->sun_path))
#endif

typedef unsigned short sa_family_t;
struct sockaddr_un { unsigned short sun_family; char sun_path[108]; };
