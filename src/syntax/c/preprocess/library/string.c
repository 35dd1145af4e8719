/* Memory and strings. */

#include <string.h>

void *memmove(void *to, const void *from, size_t size) {
  __impcheck_check_read(from, size);
  __impcheck_check_write(to, size);
  __impcheck_copy(to, from, size);
  return to;
}

size_t strlen(const char *s) {
  return length_of(s);
}
