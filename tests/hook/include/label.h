#ifndef LABEL_H
#define LABEL_H

#include <stddef.h>

#define LABEL_LENGTH 8

struct label {
  char text[LABEL_LENGTH + 1];
  size_t length;
};

/* Keeps as much of `text` as fits. */
void label_set(struct label *label, const char *text);

static inline int label_is_empty(const struct label *label) { return label->length == 0; }

#endif
