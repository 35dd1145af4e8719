/* The heap. Any allocation may fail. */

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

static int may_allocate(size_t size) {
  if (__impcheck_may_allocate(size)) return 1;
  SET_ERRNO(ENOMEM);
  return 0;
}

void *malloc(size_t size) {
  if (!may_allocate(size)) return NULL;
  return __impcheck_allocate(size);
}

void *calloc(size_t count, size_t size) {
  size_t bytes = bytes_of(count, size);
  if (!may_allocate(bytes)) return NULL;
  return __impcheck_allocate_zeroed(bytes);
}

void free(void *object) {
  __impcheck_check_free(object);
  __impcheck_release(object);
}

/* The object always moves. As in glibc, a size of 0 frees it. */
void *realloc(void *old, size_t size) {
  __impcheck_check_free(old);
  if (old && size == 0) {
    __impcheck_release(old);
    return NULL;
  }
  if (!may_allocate(size)) return NULL;
  void *new = __impcheck_allocate(size);
  if (old) {
    size_t old_size = __impcheck_room(old);
    __impcheck_copy(new, old, MIN(old_size, size));
    __impcheck_release(old);
  }
  return new;
}

void *reallocarray(void *old, size_t count, size_t size) {
  return realloc(old, bytes_of(count, size));
}

void *aligned_alloc(size_t alignment, size_t size) { return malloc(size); }
void *memalign(size_t alignment, size_t size) { return malloc(size); }

int posix_memalign(void **result, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || (alignment & (alignment - 1)) != 0) return EINVAL;
  if (!may_allocate(size)) return ENOMEM;
  *result = __impcheck_allocate(size);
  return 0;
}
