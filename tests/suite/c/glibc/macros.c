#include "random.h"
#include <arpa/inet.h>
#include <byteswap.h>
#include <dirent.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <syslog.h>

#define TYPED(e) printf("%s: %lld %zu %d\n", #e, (long long)(e), sizeof(e), (typeof(e))-1 < 0)

int main(void) {
  ROUNDS {
    int s = (int[]){0, 127, 255, 128, 9}[below(5)] | (below(2) ? 255 : below(256)) << 8;
    SHOW(WEXITSTATUS(s)), SHOW(WTERMSIG(s)), SHOW(WIFEXITED(s)), SHOW(WIFSIGNALED(s));
    SHOW(WIFSTOPPED(s)), SHOW(WIFCONTINUED(s)), SHOW(WCOREDUMP(s)), SHOW(W_EXITCODE(s, 3));
    SHOW(S_ISDIR(s)), SHOW(S_ISREG(s)), SHOW(S_ISCHR(s)), SHOW(S_ISBLK(s)), SHOW(S_ISLNK(s));
    SHOW(S_ISFIFO(s)), SHOW(S_ISSOCK(s)), SHOW(IFTODT(s)), SHOW(LOG_FAC(s)), SHOW(LOG_UPTO(s & 7));
    SHOW(roundup(s, 12)), SHOW(howmany(s, 8)), SHOW(powerof2(s));
    TYPED(CMSG_SPACE(s)), TYPED(CMSG_LEN(s)), SHOW(IP_MSFILTER_SIZE(s)), SHOW(GROUP_FILTER_SIZE(s));

    unsigned long long wide = seed;
    TYPED(htobe16(wide)), TYPED(be32toh(wide)), TYPED(le32toh(wide)), TYPED(htobe64(wide));
    TYPED(bswap_32(wide)), TYPED(htons(wide)), TYPED(ntohl(wide));
    SHOW(IN_CLASSA(wide)), SHOW(IN_CLASSB(wide)), SHOW(IN_CLASSC(wide)), SHOW(IN_MULTICAST(wide));
    SHOW(IN_EXPERIMENTAL(wide)), SHOW(IN_BADCLASS(wide));

    struct in6_addr six = IN6ADDR_ANY_INIT, *p = &six;
    if (below(2)) six.s6_addr[0] = 254 + below(2), six.s6_addr[1] = below(4) << 6 | below(16);
    six.s6_addr16[5] = -below(2), six.s6_addr[15] = below(3);
    SHOW(IN6_IS_ADDR_UNSPECIFIED(p)), SHOW(IN6_IS_ADDR_LOOPBACK(p)), SHOW(IN6_IS_ADDR_V4MAPPED(p));
    SHOW(IN6_IS_ADDR_V4COMPAT(p)), SHOW(IN6_IS_ADDR_LINKLOCAL(p)), SHOW(IN6_IS_ADDR_SITELOCAL(p));
    SHOW(IN6_IS_ADDR_MULTICAST(p)), SHOW(IN6_IS_ADDR_MC_LINKLOCAL(p)), SHOW(IN6_IS_ADDR_MC_GLOBAL(p));

    fd_set set;
    FD_ZERO(&set);
    for (int count = 0; count < 30; count++) {
      int added = below(70), removed = below(70);
      FD_SET(added, &set);
      FD_CLR(removed, &set);
    }
    for (int fd = 0; fd < 70; fd++) putchar('0' + FD_ISSET(fd, &set));

    struct timeval a, b, c;
    a.tv_sec = below(2), a.tv_usec = below(1000000), b.tv_sec = below(2), b.tv_usec = below(1000000);
    timeradd(&a, &b, &c);
    SHOW(c.tv_sec), SHOW(c.tv_usec), SHOW(timercmp(&a, &b, <));
    timersub(&a, &b, &c);
    SHOW(c.tv_sec), SHOW(c.tv_usec), SHOW(timerisset(&c));
  }
}
