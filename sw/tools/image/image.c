#include "sw/tools/image/image.h"

#include <stdlib.h>
#include <string.h>

#include "sw/tools/as/assemble.h"
#include "sw/tools/elf/elf_file.h"
#include "sw/tools/image/inputs.h"

// Files if `paths` is set, and otherwise `bytes`.
typedef struct {
  lx_image* image;
  const lx_image_options* options;
  const char* const* paths;
  size_t path_count;
  const char* name;
  const void* bytes;
  size_t size;
  bool is_source;
} load_request;

static void* put(char** cursor, const void* bytes, size_t size) {
  void* copy = *cursor;
  if (size) memcpy(copy, bytes, size);
  *cursor += size;
  return copy;
}

lx_image lx_image_detach(lx_workspace* work, lx_image image) {
  const size_t segment_bytes = image.segment_count * sizeof(lx_segment);
  const size_t symbol_bytes = image.symbol_count * sizeof(lx_symbol);
  const size_t debug_bytes = image.debug_section_count * sizeof(lx_debug_section);
  size_t size = segment_bytes + symbol_bytes + debug_bytes;
  for (size_t i = 0; i < image.debug_section_count && size <= 2 * LX_MAX_FILE_BYTES; i++)
    size += image.debug_sections[i].size + strlen(image.debug_sections[i].name) + 1;
  for (size_t i = 0; i < image.segment_count; i++) size += image.segments[i].size;
  for (size_t i = 0; i < image.symbol_count && size <= 2 * LX_MAX_FILE_BYTES; i++)
    size += strlen(image.symbols[i].name) + 1;
  if (size > 2 * LX_MAX_FILE_BYTES)
    LX_REFUSE(work, "%s: contents and symbols exceed the limit of 512 MiB", work->subject);
  char* cursor = image.storage = malloc(size + 1);
  if (!cursor) LX_REFUSE(work, "%s: out of memory", work->subject);
  image.segments = put(&cursor, image.segments, segment_bytes);
  image.symbols = put(&cursor, image.symbols, symbol_bytes);
  image.debug_sections = put(&cursor, image.debug_sections, debug_bytes);
  for (size_t i = 0; i < image.debug_section_count; i++) {
    lx_debug_section* section = &image.debug_sections[i];
    section->name = put(&cursor, section->name, strlen(section->name) + 1);
    section->bytes = put(&cursor, section->bytes, section->size);
  }
  for (size_t i = 0; i < image.segment_count; i++) {
    image.segments[i].bytes = put(&cursor, image.segments[i].bytes, image.segments[i].size);
  }
  for (size_t i = 0; i < image.symbol_count; i++) {
    image.symbols[i].name = put(&cursor, image.symbols[i].name, strlen(image.symbols[i].name) + 1);
  }
  return image;
}

static void load(lx_workspace* work, void* argument) {
  const load_request* request = argument;
  *request->image = (lx_image){0};
  lx_inputs inputs = lx_inputs_begin(work, request->options);
  for (size_t i = 0; i < request->path_count; i++) lx_inputs_add_file(&inputs, request->paths[i]);
  if (request->is_source) {
    work->subject = request->name;
    lx_inputs_add_source(&inputs, request->name,
                         lx_workspace_decode(work, request->name, request->bytes, request->size));
  } else if (request->name) {
    lx_inputs_add(&inputs, request->name,
                  (lx_contents){lx_copy(work, request->bytes, request->size), request->size});
  }
  lx_inputs_warn_of_unused_defines(&inputs);
  const lx_program program = lx_inputs_finish(&inputs);
  *request->image = lx_image_detach(work, lx_program_view(&program));
}

bool lx_image_from_files(lx_image* image, const char* const* paths, size_t path_count,
                         const lx_image_options* options, lx_error* error) {
  return lx_with_workspace(load, &(load_request){image, options, .paths = paths, .path_count = path_count},
                           error);
}

bool lx_image_from_source(lx_image* image, const char* name, const char* source,
                          const lx_image_options* options, lx_error* error) {
  return lx_with_workspace(load,
                           &(load_request){image, options, .name = name, .bytes = source,
                                           .size = strlen(source), .is_source = true},
                           error);
}

bool lx_image_from_bytes(lx_image* image, const char* name, const void* bytes, size_t size,
                         const lx_image_options* options, lx_error* error) {
  return lx_with_workspace(load, &(load_request){image, options, .name = name, .bytes = bytes, .size = size},
                           error);
}

void lx_image_free(lx_image* image) {
  free(image->storage);
  *image = (lx_image){0};
}

typedef struct {
  const char* path;
  const lx_image* image;  // or else the object of `source_path`
  const char* source_path;
  const lx_image_options* options;
} write_request;

static lx_buffer object_file(lx_workspace* work, const write_request* request) {
  const char* path = request->source_path;
  lx_inputs inputs = lx_inputs_begin(work, request->options);
  const lx_contents contents = lx_workspace_read(work, path, LX_MAX_SOURCE_BYTES);
  lx_inputs_add_source(&inputs, path, lx_workspace_decode(work, path, contents.data, contents.size));
  lx_inputs_warn_of_unused_defines(&inputs);
  return lx_elf_from_object(work, inputs.to_link.objects.items[0]);
}

static void write_elf(lx_workspace* work, void* argument) {
  const write_request* request = argument;
  work->subject = request->image ? request->path : request->source_path;
  const lx_buffer file =
      request->image ? lx_elf_from_image(work, request->image) : object_file(work, request);
  if (!lx_write_file(request->path, file.items, file.count, work->error)) lx_unwind(work);
}

bool lx_image_write_elf(const lx_image* image, const char* path, lx_error* error) {
  return lx_with_workspace(write_elf, &(write_request){.path = path, .image = image}, error);
}

bool lx_assemble_to_object(const char* source_path, const char* object_path, const lx_image_options* options,
                           lx_error* error) {
  return lx_with_workspace(write_elf, &(write_request){object_path, NULL, source_path, options}, error);
}

const char* lx_demo_source(void) { return lx_demo_sources[0].text; }
