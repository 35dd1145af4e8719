#include <features.h>

#define setjmp setjmp
#define sigsetjmp sigsetjmp

struct __signals { unsigned long __bits[128 / __SIZEOF_LONG__]; };
struct __jmp_buf_tag { long __state[25]; };
typedef struct __jmp_buf_tag jmp_buf[1];
typedef struct __jmp_buf_tag sigjmp_buf[1];

int _setjmp(struct __jmp_buf_tag *);
_Noreturn void longjmp(struct __jmp_buf_tag *, int);
int setjmp(struct __jmp_buf_tag *);
_Noreturn void siglongjmp(struct __jmp_buf_tag *, int);
int sigsetjmp(struct __jmp_buf_tag *, int);
#if defined __USE_MISC || defined __USE_XOPEN
_Noreturn void _longjmp(struct __jmp_buf_tag *, int);
#endif
