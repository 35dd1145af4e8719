#include "label.h"

void label_set(struct label *label, const char *text) {
  size_t i = 0;
  if (label == NULL) return;
  while (i < LABEL_LENGTH && text[i] != '\0') {
    label->text[i] = text[i];
    i++;
  }
  label->length = i;
  label->text[i] = '\0';
}
