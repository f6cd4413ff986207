// Loads arbitrary bytes, and aborts unless that gives a message or an image that keeps its promises.
#pragma once

#include <stdlib.h>

#include "sw/tools/image/image.h"

static inline void require(bool condition) {
  if (!condition) abort();
}

static inline void check_image(const lx_image* image) {
  uint64_t end = 0;
  bool holds_entry = false;
  for (size_t i = 0; i < image->segment_count; i++) {
    const lx_segment* segment = &image->segments[i];
    require(segment->address >= end && segment->size <= segment->memory_size);
    end = segment->address + segment->memory_size;
    require(end > segment->address);
    holds_entry |= image->entry - segment->address < segment->size;
  }
  require(holds_entry && image->break_start >= end);
  for (size_t i = 1; i < image->symbol_count; i++)
    require(image->symbols[i - 1].address <= image->symbols[i].address);
  const lx_symbol* symbol = lx_image_symbol_at(image, image->entry);
  require(!symbol || symbol->address <= image->entry);
}

// The extension of `name` selects the reader.
static inline int load(const char* name, const char* entry, const uint8_t* bytes, size_t size) {
  const lx_image_options options = {.entry = entry, .no_include_files = true, .no_runtime = true};
  lx_image image;
  lx_error error;
  error.text[0] = '\0';
  if (lx_image_from_bytes(&image, name, bytes, size, &options, &error)) {
    check_image(&image);
    lx_image_free(&image);
  } else {
    require(error.text[0] != '\0');
  }
  return 0;
}
