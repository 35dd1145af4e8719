/* Descriptors, paths and processes. Their arguments are checked, and the host is never asked. */

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/* The inputs are the result, and then each byte when it is first used. */
ssize_t read(int descriptor, void *to, size_t size) {
  if (size > 0) __impcheck_check_write(to, size);
  long count = READ_LONG(-1, descriptor < 0 ? -1 : (long)size);
  if (count < 0) SET_ANY_ERRNO();
  else READ_BYTES(to, count);
  return count;
}

/* For calls whose bytes need not be new, or whose result the flags decide. */
static ssize_t read_unknown(void *to, size_t size, long most) {
  if (size > 0) fill_unknown(to, size);
  MAY_SET_ERRNO();
  return UNTRACKED(-1, most);
}

ssize_t pread(int descriptor, void *to, size_t size, off_t at) {
  return read_unknown(to, size, size);
}

ssize_t recv(int descriptor, void *to, size_t size, int flags) {
  if (flags == 0) return read(descriptor, to, size);
  return read_unknown(to, size, flags & MSG_TRUNC ? __LONG_MAX__ : size);
}

ssize_t readlink(const char *path, char *to, size_t size) {
  length_of(path);
  return read_unknown(to, size, size);
}

ssize_t write(int descriptor, const void *from, size_t size) {
  if (size > 0) __impcheck_check_read(from, size);
  if (descriptor == STDOUT_FILENO) __impcheck_print(from, size);
  if (descriptor < 0) return SET_ERRNO(EBADF), -1;
  return fails() ? __impcheck_untracked__long(-1, size) : size;
}

ssize_t pwrite(int descriptor, const void *from, size_t size, off_t at) {
  if (size > 0) __impcheck_check_read(from, size);
  MAY_SET_ERRNO();
  return UNTRACKED(-1, size);
}

ssize_t send(int descriptor, const void *from, size_t size, int flags) {
  return pwrite(descriptor, from, size, 0);
}

static int new_descriptor(void) { return MAY_SET_ERRNO(), UNTRACKED(-1, __INT_MAX__); }

int open(const char *path, int flags, ...) { return length_of(path), new_descriptor(); }
int creat(const char *path, mode_t mode) { return length_of(path), new_descriptor(); }
int socket(int domain, int type, int protocol) { return new_descriptor(); }
int dup(int descriptor) { return new_descriptor(); }
int dup2(int from, int to) { return status() ? -1 : to; }
int close(int descriptor) { return status(); }
int fsync(int descriptor) { return status(); }
int ftruncate(int descriptor, off_t size) { return status(); }
int isatty(int descriptor) { return status() + 1; }

off_t lseek(int descriptor, off_t offset, int origin) {
  return MAY_SET_ERRNO(), UNTRACKED(-1, __LONG_MAX__);
}

int pipe(int *ends) { return fill_unknown(ends, 2 * sizeof *ends), status(); }

int access(const char *path, int mode) { return length_of(path), status(); }
int chdir(const char *path) { return length_of(path), status(); }
int chmod(const char *path, mode_t mode) { return length_of(path), status(); }
int mkdir(const char *path, mode_t mode) { return length_of(path), status(); }
int rmdir(const char *path) { return length_of(path), status(); }
int unlink(const char *path) { return length_of(path), status(); }

int fstat(int descriptor, struct stat *result) {
  return fill_unknown(result, sizeof *result), status();
}

int stat(const char *path, struct stat *result) { return length_of(path), fstat(0, result); }
int lstat(const char *path, struct stat *result) { return stat(path, result); }

int gethostname(char *to, size_t size) { return fill_unknown(to, size), status(); }
pid_t getpid(void) { return UNTRACKED(1, __INT_MAX__); }
pid_t getppid(void) { return UNTRACKED(0, __INT_MAX__); }

unsigned sleep(unsigned seconds) {
  return __impcheck_is_used() ? __impcheck_untracked__size(0, seconds) : __impcheck_input__any();
}

int usleep(useconds_t microseconds) { return status(); }
