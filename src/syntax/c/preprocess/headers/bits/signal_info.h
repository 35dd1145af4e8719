#define si_pid si_pid
#define si_uid si_uid
#define si_timerid si_timerid
#define si_overrun si_overrun
#define si_status si_status
#define si_utime si_utime
#define si_stime si_stime
#define si_value si_value
#define si_int si_int
#define si_ptr si_ptr
#define si_addr si_addr
#define si_addr_lsb si_addr_lsb
#define si_lower si_lower
#define si_upper si_upper
#define si_pkey si_pkey
#define si_band si_band
#define si_fd si_fd
#define si_call_addr si_call_addr
#define si_syscall si_syscall
#define si_arch si_arch

union sigval { int sival_int; void *sival_ptr; };
typedef struct {
  int si_signo, si_errno, si_code;
  union {
    struct { int si_pid; unsigned si_uid; int si_status; long si_utime, si_stime; };
    struct { int si_timerid, si_overrun; union { union sigval si_value; int si_int; void *si_ptr; }; };
    struct { void *si_addr; short si_addr_lsb; union { struct { void *si_lower, *si_upper; }; unsigned si_pkey; }; };
    struct { long si_band; int si_fd; };
    struct { void *si_call_addr; int si_syscall; unsigned si_arch; };
    char __room[120 - __SIZEOF_LONG__];
  };
} siginfo_t;
