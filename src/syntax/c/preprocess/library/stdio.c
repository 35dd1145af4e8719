/* Streams. None is a file of the host: what is read is an input, and only `stdout` is shown. */
/* Lowering knows `printf`, `scanf` and their kin by name. */

#include <stdio.h>
#include <stdlib.h>

static FILE standard_streams[3];
FILE *const stdin = &standard_streams[0];
FILE *const stdout = &standard_streams[1];
FILE *const stderr = &standard_streams[2];

/* A stream is a heap object, so that a use after `fclose` is seen. */
static FILE *open_stream(void) {
  if (__impcheck_may_allocate(sizeof(FILE))) return __impcheck_allocate_zeroed(sizeof(FILE));
  SET_ANY_ERRNO();
  return NULL;
}

FILE *fopen(const char *path, const char *mode) {
  length_of(path);
  length_of(mode);
  return open_stream();
}

FILE *fdopen(int descriptor, const char *mode) {
  length_of(mode);
  return open_stream();
}

FILE *freopen(const char *path, const char *mode, FILE *stream) {
  if (path) length_of(path);
  length_of(mode);
  __impcheck_check_null(stream);
  return fails() ? NULL : stream;
}

FILE *popen(const char *command, const char *mode) { return fopen(command, mode); }
FILE *tmpfile(void) { return open_stream(); }

int fclose(FILE *stream) {
  __impcheck_check_null(stream);
  if (stream != stdin && stream != stdout && stream != stderr) __impcheck_release(stream);
  return fails() ? EOF : 0;
}

int pclose(FILE *stream) { return fclose(stream) ? -1 : UNTRACKED(0, 0xffff); }

int fflush(FILE *stream) {
  if (stream) __impcheck_check_null(stream);
  return fails() ? EOF : 0;
}

int setvbuf(FILE *stream, char *buffer, int mode, size_t size) {
  __impcheck_check_null(stream);
  if (buffer) fill_unknown(buffer, size);
  return fails() ? EOF : 0;
}

void setbuf(FILE *stream, char *buffer) { setvbuf(stream, buffer, _IOFBF, BUFSIZ); }

int putchar(int byte) {
  __impcheck_print_byte(byte);
  return fails() ? EOF : (unsigned char)byte;
}

int fputc(int byte, FILE *stream) {
  __impcheck_check_null(stream);
  if (stream == stdout) __impcheck_print_byte(byte);
  return fails() ? EOF : (unsigned char)byte;
}

int putc(int byte, FILE *stream) { return fputc(byte, stream); }
int putc_unlocked(int byte, FILE *stream) { return fputc(byte, stream); }
int putchar_unlocked(int byte) { return putchar(byte); }

int puts(const char *s) {
  __impcheck_print(s, length_of(s));
  __impcheck_print_byte('\n');
  if (fails()) return EOF;
  return __impcheck_is_used() ? __impcheck_unlisted(1, __INT_MAX__) : 1;
}

int fputs(const char *s, FILE *stream) {
  size_t length = length_of(s);
  __impcheck_check_null(stream);
  if (stream == stdout) __impcheck_print(s, length);
  return fails() ? EOF : 1;
}

size_t fwrite(const void *from, size_t size, size_t count, FILE *stream) {
  size_t bytes = bytes_of(count, size);
  __impcheck_check_null(stream);
  if (bytes == 0) return 0;
  __impcheck_check_read(from, bytes);
  if (stream == stdout) __impcheck_print(from, bytes);
  return fails() ? __impcheck_untracked__size(0, count - 1) : count;
}

void perror(const char *prefix) {
  if (prefix) length_of(prefix);
}

int getchar(void) {
  int byte = READ_INT(EOF, 255);
  SET_ERRNO(byte == EOF && __impcheck_unlisted(0, 1) ? __impcheck_unlisted(1, EHWPOISON) : errno);
  return byte;
}

int fgetc(FILE *stream) {
  __impcheck_check_null(stream);
  return getchar();
}

int getc(FILE *stream) { return fgetc(stream); }
int getc_unlocked(FILE *stream) { return fgetc(stream); }
int getchar_unlocked(void) { return getchar(); }

int ungetc(int byte, FILE *stream) {
  __impcheck_check_null(stream);
  return byte == EOF || fails() ? EOF : (unsigned char)byte;
}

/* Reads `length` bytes, of which only the last can be `end`, and ends the string. */
static void read_line(char *to, size_t length, unsigned char end) {
  READ_BYTES(to, length);
  __impcheck_assume(__impcheck_find(to, end, length - 1) == length - 1);
  __impcheck_set_byte(to, length, 0);
}

/* The inputs are the length of the line, or 0 at the end of the file, and then its bytes. */
char *fgets(char *to, int size, FILE *stream) {
  __impcheck_check_null(stream);
  if (size <= 0) return NULL;
  __impcheck_check_write_string(to, size);
  if (size == 1) {
    __impcheck_set_byte(to, 0, 0);
    return to;
  }
  size_t length = READ_SIZE(0, size - 1);
  if (length == 0) return MAY_SET_ERRNO(), NULL;
  read_line(to, length, '\n');
  return to;
}

char *gets(char *to) {
  size_t length = READ_SIZE(0, __INT_MAX__);
  if (length == 0) return MAY_SET_ERRNO(), NULL;
  __impcheck_check_write_string(to, length);
  READ_BYTES(to, length - 1);
  __impcheck_assume(__impcheck_find(to, '\n', length - 1) == length - 1);
  __impcheck_set_byte(to, length - 1, 0);
  return to;
}

ssize_t getdelim(char **line, size_t *size, int end, FILE *stream) {
  __impcheck_check_null(stream);
  size_t length = READ_SIZE(0, __PTRDIFF_MAX__ - 1);
  if (!*line || *size <= length) {
    char *longer = realloc(*line, length + 1);
    if (!longer) return -1;
    *line = longer;
    *size = length + 1;
  }
  if (length == 0) return MAY_SET_ERRNO(), -1;
  __impcheck_check_write(*line, length + 1);
  read_line(*line, length, end);
  return length;
}

ssize_t getline(char **line, size_t *size, FILE *stream) {
  return getdelim(line, size, '\n', stream);
}

/* The inputs are the number of items, and then each byte when it is first used. */
size_t fread(void *to, size_t size, size_t count, FILE *stream) {
  __impcheck_check_null(stream);
  if (size == 0 || count == 0) return 0;
  __impcheck_check_write(to, bytes_of(count, size));
  size_t whole = READ_SIZE(0, count);
  if (whole == count) {
    READ_BYTES(to, count * size);
    return count;
  }
  READ_BYTES(to, whole * size);
  __impcheck_fill_untracked((char *)to + whole * size, size - 1);
  MAY_SET_ERRNO();
  return whole;
}

int feof(FILE *stream) { return __impcheck_check_null(stream), UNTRACKED(0, 1); }
int ferror(FILE *stream) { return __impcheck_check_null(stream), UNTRACKED(0, 1); }
void clearerr(FILE *stream) { __impcheck_check_null(stream); }
void flockfile(FILE *stream) { __impcheck_check_null(stream); }
void funlockfile(FILE *stream) { __impcheck_check_null(stream); }

int fileno(FILE *stream) {
  __impcheck_check_null(stream);
  if (stream == stdin) return 0;
  return stream == stdout ? 1 : stream == stderr ? 2 : UNTRACKED(-1, __INT_MAX__);
}

int fseek(FILE *stream, long offset, int origin) { return __impcheck_check_null(stream), status(); }
int fseeko(FILE *stream, off_t offset, int origin) { return fseek(stream, offset, origin); }
void rewind(FILE *stream) { fseek(stream, 0, SEEK_SET); }

long ftell(FILE *stream) {
  __impcheck_check_null(stream);
  MAY_SET_ERRNO();
  return CONSTRAINED(-1, __LONG_MAX__);
}

off_t ftello(FILE *stream) { return ftell(stream); }

int fgetpos(FILE *stream, fpos_t *position) {
  fill_unknown(position, sizeof *position);
  return fseek(stream, 0, SEEK_CUR);
}

int fsetpos(FILE *stream, const fpos_t *position) {
  __impcheck_check_read(position, sizeof *position);
  return fseek(stream, 0, SEEK_SET);
}

int remove(const char *path) { return length_of(path), status(); }
int rename(const char *from, const char *to) { return length_of(from), length_of(to), status(); }
