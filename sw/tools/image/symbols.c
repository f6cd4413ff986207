// Finds an image's symbols, by name and by address.
#include <string.h>

#include "sw/tools/image/symbols.h"

const lx_symbol* lx_image_find_symbol(const lx_image* image, const char* name) {
  const lx_symbol* found = NULL;
  for (size_t i = 0; i < image->symbol_count; i++) {
    const lx_symbol* symbol = &image->symbols[i];
    if (strcmp(symbol->name, name) != 0) continue;
    if (symbol->is_global) return symbol;
    if (!found) found = symbol;
  }
  return found;
}

static bool in_one_segment(const lx_image* image, uint64_t low, uint64_t high) {
  for (size_t i = 0; i < image->segment_count; i++) {
    const lx_segment* segment = &image->segments[i];
    if (low >= segment->virtual_address && high - segment->virtual_address < segment->memory_size)
      return true;
  }
  return false;
}

const lx_symbol* lx_image_symbol_at(const lx_image* image, uint64_t address) {
  size_t count = 0;  // of the symbols at or below the address
  for (size_t limit = image->symbol_count; count < limit;) {
    const size_t middle = count + (limit - count) / 2;
    if (image->symbols[middle].address <= address) {
      count = middle + 1;
    } else {
      limit = middle;
    }
  }
  if (count == 0) return NULL;
  const lx_symbol* nearest = &image->symbols[count - 1];
  // A function is preferred to the labels inside it, as long as they are not very many.
  enum { LABELS_PASSED = 256 };
  const lx_symbol* sized = nearest;
  while (sized->size == 0 && sized > image->symbols && nearest - sized < LABELS_PASSED) sized--;
  if (address - sized->address < sized->size) return sized;
  return in_one_segment(image, nearest->address, address) ? nearest : NULL;
}
