#include <stdlib.h>

#include "sw/tools/text/text_file.h"

void lx_contents_free(lx_contents* contents) {
  free(contents->data);
  *contents = (lx_contents){0};
}
