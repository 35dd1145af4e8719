#include <features.h>
#include <bits/pthread_types.h>
#include <bits/signal_info.h>
#ifdef __USE_GNU
#include <unistd.h>
#endif

#define SIG_ERR ((__sighandler_t)-1)
#define SIG_DFL ((__sighandler_t)0)
#define SIG_IGN ((__sighandler_t)1)
#define SIGINT 2
#define SIGILL 4
#define SIGABRT 6
#define SIGFPE 8
#define SIGSEGV 11
#define SIGTERM 15
#define SIGHUP 1
#define SIGQUIT 3
#define SIGTRAP 5
#define SIGKILL 9
#define SIGPIPE 13
#define SIGALRM 14
#define SIGIO 29
#define SIGIOT 6
#define SIGCLD 17
#define SIGSTKFLT 16
#define SIGPWR 30
#define SIGBUS 7
#define SIGSYS 31
#define SIGURG 23
#define SIGSTOP 19
#define SIGTSTP 20
#define SIGCONT 18
#define SIGCHLD 17
#define SIGTTIN 21
#define SIGTTOU 22
#define SIGPOLL 29
#define SIGXFSZ 25
#define SIGXCPU 24
#define SIGVTALRM 26
#define SIGPROF 27
#define SIGUSR1 10
#define SIGUSR2 12
#define SIGWINCH 28
#define _NSIG 65
#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER 1234
#define __FLOAT_WORD_ORDER 1234
#define SI_ASYNCNL (-60)
#define SI_DETHREAD (-7)
#define SI_TKILL (-6)
#define SI_SIGIO (-5)
#define SI_ASYNCIO (-4)
#define SI_MESGQ (-3)
#define SI_TIMER (-2)
#define SI_QUEUE (-1)
#define SI_USER 0
#define SI_KERNEL 128
#define ILL_ILLOPC 1
#define ILL_ILLOPN 2
#define ILL_ILLADR 3
#define ILL_ILLTRP 4
#define ILL_PRVOPC 5
#define ILL_PRVREG 6
#define ILL_COPROC 7
#define ILL_BADSTK 8
#define ILL_BADIADDR 9
#define FPE_INTDIV 1
#define FPE_INTOVF 2
#define FPE_FLTDIV 3
#define FPE_FLTOVF 4
#define FPE_FLTUND 5
#define FPE_FLTRES 6
#define FPE_FLTINV 7
#define FPE_FLTSUB 8
#define FPE_FLTUNK 14
#define FPE_CONDTRAP 15
#define SEGV_MAPERR 1
#define SEGV_ACCERR 2
#define SEGV_BNDERR 3
#define SEGV_PKUERR 4
#define SEGV_ACCADI 5
#define SEGV_ADIDERR 6
#define SEGV_ADIPERR 7
#define SEGV_MTEAERR 8
#define SEGV_MTESERR 9
#define BUS_ADRALN 1
#define BUS_ADRERR 2
#define BUS_OBJERR 3
#define BUS_MCEERR_AR 4
#define BUS_MCEERR_AO 5
#define CLD_EXITED 1
#define CLD_KILLED 2
#define CLD_DUMPED 3
#define CLD_TRAPPED 4
#define CLD_STOPPED 5
#define CLD_CONTINUED 6
#define POLL_IN 1
#define POLL_OUT 2
#define POLL_MSG 3
#define POLL_ERR 4
#define POLL_PRI 5
#define POLL_HUP 6
#define sigev_notify_function sigev_notify_function
#define sigev_notify_attributes sigev_notify_attributes
#define SIGEV_SIGNAL 0
#define SIGEV_NONE 1
#define SIGEV_THREAD 2
#define SIGEV_THREAD_ID 4
#define sa_handler sa_handler
#define sa_sigaction sa_sigaction
#define SA_NOCLDSTOP 1
#define SA_NOCLDWAIT 2
#define SA_SIGINFO 4
#define SA_RESTART 0x10000000
#define SA_NODEFER 0x40000000
#define SA_RESETHAND 0x80000000U
#define SIG_BLOCK 0
#define SIG_UNBLOCK 1
#define SIG_SETMASK 2
#define SIGRTMIN 34
#define SIGRTMAX 64
#if defined __USE_MISC || defined __USE_XOPEN
#define SA_ONSTACK 0x8000000
#define SS_ONSTACK 1
#define SS_DISABLE 2
#ifndef __aarch64__
#define MINSIGSTKSZ 2048
#define SIGSTKSZ 0x2000
#endif
#ifdef __aarch64__
#define MINSIGSTKSZ 5120
#define SIGSTKSZ 0x4000
#endif
#endif
#ifdef __USE_XOPEN
#define SIG_HOLD ((__sighandler_t)2)
#define TRAP_BRKPT 1
#define TRAP_TRACE 2
#define TRAP_BRANCH 3
#define TRAP_HWBKPT 4
#define TRAP_UNK 5
#endif
#ifdef __USE_MISC
#define sigmask(signal) ((int)(1U << ((signal) - 1)))
#define NSIG 65
#define SA_INTERRUPT 0x20000000
#define SA_NOMASK 0x40000000
#define SA_ONESHOT 0x80000000U
#define SA_STACK 0x8000000
#if !defined __aarch64__ && !defined __arm__
#define FP_XSTATE_MAGIC1 0x46505853U
#define FP_XSTATE_MAGIC2 0x46505845U
#endif
#if !defined __x86_64__ && !defined __aarch64__ && !defined __arm__
#define FP_XSTATE_MAGIC2_SIZE 4U
#define NGREG 19
#endif
#ifdef __arm__
#define NGREG 18
#endif
#ifdef __x86_64__
#define FP_XSTATE_MAGIC2_SIZE 4UL
#define NGREG 23
#endif
#endif

typedef __SIZE_TYPE__ size_t;
typedef long time_t;
typedef int pid_t;
typedef int sig_atomic_t;
typedef unsigned uid_t;
struct __signals { unsigned long __bits[128 / __SIZEOF_LONG__]; };
typedef struct __signals sigset_t;
typedef void (*__sighandler_t)(int);
#ifdef __USE_MISC
typedef void (*sig_t)(int);
#endif
#ifdef __USE_GNU
typedef void (*sighandler_t)(int);
#endif
struct timespec { long tv_sec, tv_nsec; };
typedef struct { void *ss_sp; int ss_flags; __SIZE_TYPE__ ss_size; } stack_t;
struct sigaction {
  union { void (*sa_handler)(int); void (*sa_sigaction)(int, siginfo_t *, void *); };
  struct __signals sa_mask;
  int sa_flags;
  void (*sa_restorer)(void);
};
struct sigevent {
  union sigval sigev_value;
  int sigev_signo, sigev_notify;
  void (*sigev_notify_function)(union sigval);
  void *sigev_notify_attributes;
  int __reserved[8];
};

int kill(pid_t, int);
void psiginfo(const siginfo_t *, const char *);
void psignal(int, const char *);
int pthread_kill(pthread_t, int);
int pthread_sigmask(int, const sigset_t *, sigset_t *);
int raise(int);
int sigaction(int, const struct sigaction *, struct sigaction *);
int sigaddset(sigset_t *, int);
int sigdelset(sigset_t *, int);
int sigemptyset(sigset_t *);
int sigfillset(sigset_t *);
int sigismember(const sigset_t *, int);
__sighandler_t signal(int, __sighandler_t);
int sigpending(sigset_t *);
int sigprocmask(int, const sigset_t *, sigset_t *);
int sigqueue(pid_t, int, const union sigval );
int sigsuspend(const sigset_t *);
int sigtimedwait(const sigset_t *, siginfo_t *, const struct timespec *);
int sigwait(const sigset_t *, int *);
int sigwaitinfo(const sigset_t *, siginfo_t *);
#if defined __USE_MISC || defined __USE_XOPEN
int killpg(pid_t, int);
int sigaltstack(const stack_t *, stack_t *);
int siginterrupt(int, int);
#endif
#ifdef __USE_XOPEN
int sighold(int);
int sigignore(int);
int sigpause(int);
int sigrelse(int);
__sighandler_t sigset(int, __sighandler_t);
#endif
#ifdef __USE_MISC
int gsignal(int);
int sigblock(int);
int siggetmask(void);
int sigsetmask(int);
__sighandler_t ssignal(int, __sighandler_t);
#endif
