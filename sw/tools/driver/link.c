#include "sw/tools/driver/link.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "sw/tools/driver/library.h"
#include "sw/tools/driver/translate.h"
#include "sw/tools/elf/elf_file.h"

// All that these name is in the C library.
static const char standard_libraries[] = "c m g gcc gcc_eh atomic nosys rt";

bool lx_has_compiled_c(const lx_inputs* inputs) {
  bool found = false;
  LX_EACH(object, inputs->to_link.objects) found |= lx_needs_c_library(*object);
  LX_EACH(member, inputs->to_link.members) found |= lx_needs_c_library(*member);
  return found;
}

static void add_archive_as(lx_inputs* inputs, const char* name, const char* path) {
  lx_inputs_add(inputs, name, lx_workspace_read(inputs->work, path, LX_MAX_FILE_BYTES));
}

// The assembly runtime comes last, with setjmp and the helpers that are a few instructions.
void lx_add_c_library(lx_inputs* inputs) {
  const char* subject = inputs->work->subject;
  const char* library = lx_c_library(inputs->work);
  add_archive_as(inputs, "libsystem.a", lx_c_system_library(inputs->work));
  add_archive_as(inputs, "libc.a", library);
  inputs->work->subject = subject;
}

// NULL for a part of the C library.
static const char* find_library(lx_workspace* work, const lx_link_options* options, const char* name) {
  const char* file = name[0] == ':' ? name + 1 : lx_format(work, "lib%s.a", name);
  LX_EACH(folder, options->library_folders) {
    const char* path = lx_format(work, "%s/%s", *folder, file);
    if (access(path, F_OK) == 0) return path;
  }
  if (lx_word_matches(name, standard_libraries)) return NULL;
  if (strcmp(name, "pthread") == 0)
    LX_REFUSE(work, "-lpthread: POSIX threads are not supported; start other harts with secondary_main");
  LX_REFUSE(work, "-l%s: there is no %s in any folder that -L names", name, file);
}

static void add_file(lx_inputs* inputs, const char* path, bool whole_archive) {
  lx_objects* members = &inputs->to_link.members;
  const size_t before = members->count;
  lx_inputs_add_file(inputs, path);
  if (!whole_archive) return;
  for (size_t i = before; i < members->count; i++) lx_inputs_add_object(inputs, members->items[i]);
  members->count = before;
}

static void add_script(lx_inputs* inputs, const char* path, const char* output) {
  if (lx_same_file(path, output)) LX_REFUSE(inputs->work, "%s: the output would overwrite an input", output);
  lx_inputs_add_script(inputs, path, lx_workspace_read(inputs->work, path, LX_MAX_FILE_BYTES));
}

static void add_symbols(lx_inputs* inputs, const lx_link_options* options) {
  lx_workspace* work = inputs->work;
  LX_EACH(name, options->required_symbols) {
    lx_object* object = LX_NEW(work, lx_object, 1);
    object->name = lx_format(work, "-u %s", *name);
    *LX_PUSH(work, object->symbols) = (lx_object_symbol){.name = "", .kind = LX_ABSOLUTE};
    *LX_PUSH(work, object->symbols) = (lx_object_symbol){.name = *name, .binding = STB_GLOBAL};
    lx_inputs_add_object(inputs, object);
  }
  LX_EACH(definition, options->defined_symbols) {
    const int length = (int)strcspn(*definition, "=");
    lx_inputs_add_source(inputs, lx_format(work, "--defsym %s", *definition),
                         lx_format(work, "%s\n.globl %.*s\n", *definition, length, *definition));
  }
}

static bool any_defines(lx_objects objects, const char* name) {
  LX_EACH(object, objects) {
    LX_EACH(symbol, (*object)->symbols) {
      if (symbol->kind != LX_UNDEFINED && strcmp(symbol->name, name) == 0) return true;
    }
  }
  return false;
}

// Before the library's members join the user's.
static void check_start(const lx_inputs* inputs, const lx_link_options* options, const char* output) {
  const lx_link_request* request = &inputs->to_link;
  const char* needed = options->no_start_files ? "_start" : "main";
  if (options->image.entry || (request->script && request->script->entry) || inputs->programs.count) return;
  if (any_defines(request->objects, "_start") || any_defines(request->members, "_start")) return;
  if (any_defines(request->objects, needed) || any_defines(request->members, needed)) return;
  LX_REFUSE(inputs->work, "%s: no entry point: '%s' is not defined; -c compiles without linking", output,
            needed);
}

static void write_map(lx_workspace* work, const lx_image* image, const char* path) {
  lx_buffer map = {0};
  size_t next = 0;
  for (size_t i = 0; i < image->segment_count; i++) {
    const lx_segment* segment = &image->segments[i];
    const char* line = lx_format(work, "%016" PRIx64 " %8" PRIu64 " segment r%c%c\n", segment->address,
                                 segment->memory_size, segment->flags & LX_SEGMENT_WRITE ? 'w' : '-',
                                 segment->flags & LX_SEGMENT_EXECUTE ? 'x' : '-');
    lx_append(work, &map, line, strlen(line));
    const uint64_t end = i + 1 < image->segment_count ? segment[1].address : UINT64_MAX;
    for (; next < image->symbol_count && image->symbols[next].address < end; next++) {
      const lx_symbol* symbol = &image->symbols[next];
      line =
          lx_format(work, "%016" PRIx64 " %8" PRIu64 "   %s\n", symbol->address, symbol->size, symbol->name);
      lx_append(work, &map, line, strlen(line));
    }
  }
  if (!lx_write_file(path, map.items, map.count, work->error)) lx_unwind(work);
}

lx_buffer lx_link_executable(lx_workspace* work, const lx_link_options* options, lx_link_inputs files,
                             const char* output) {
  lx_inputs inputs = lx_inputs_begin(work, &options->image);
  bool uses_library = !options->no_libraries;
  LX_EACH(file, files) {
    const lx_source* source = &file->source;
    const char* path =
        source->language == LX_LIBRARY ? find_library(work, options, source->path) : source->path;
    if (file->object) {
      lx_inputs_add_object(&inputs, file->object);
    } else if (!path) {
      uses_library = true;
    } else if (lx_same_file(path, output)) {
      LX_REFUSE(work, "%s: the output would overwrite an input", output);
    } else {
      add_file(&inputs, path, source->whole_archive);
    }
  }
  if (options->script) add_script(&inputs, options->script, output);
  add_symbols(&inputs, options);
  check_start(&inputs, options, output);
  inputs.to_link.use_runtime = uses_library;
  if (uses_library) lx_add_c_library(&inputs);
  const lx_program program = lx_inputs_finish(&inputs);
  lx_image image = lx_program_view(&program);
  if (options->map_file) write_map(work, &image, options->map_file);
  if (options->strips_symbols) image.symbol_count = 0;
  if (options->strips_debugging) image.debug_section_count = 0;
  return lx_elf_from_image(work, &image);
}
