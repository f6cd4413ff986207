#include "sw/tools/image/inputs.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sw/tools/as/assemble.h"
#include "sw/tools/elf/elf_file.h"
#include "sw/tools/image/checkpoint_magic.h"
#include "sw/tools/image/memh.h"
#include "sw/tools/image/symbols.h"

lx_inputs lx_inputs_begin(lx_workspace* work, const lx_image_options* options) {
  static const lx_image_options defaults = {0};
  if (!options) options = &defaults;
  return (lx_inputs){
      .work = work,
      .options = options,
      .to_link = {.base = options->base ? options->base : LX_DEFAULT_BASE,
                  .use_runtime = !options->no_runtime},
  };
}

static bool has_extension(const char* name, const char* extension) {
  const char* dot = strrchr(name, '.');
  return dot && strcasecmp(dot, extension) == 0;
}

static bool starts_with(lx_contents contents, const char* magic) {
  return strncmp(contents.data, magic, strlen(magic)) == 0;
}

static lx_objects* objects_of(lx_inputs* inputs) {
  inputs->linked_code_is_first |= inputs->programs.count == 0;
  return &inputs->to_link.objects;
}

void lx_inputs_add_object(lx_inputs* inputs, lx_object* object) {
  lx_objects* objects = objects_of(inputs);
  *LX_PUSH(inputs->work, *objects) = object;
}

void lx_inputs_add_source(lx_inputs* inputs, const char* name, const char* text) {
  lx_inputs_add_object(inputs, lx_assemble(inputs->work, name, text, inputs->options));
}

void lx_inputs_add_script(lx_inputs* inputs, const char* name, lx_contents contents) {
  lx_workspace* work = inputs->work;
  const lx_script* earlier = inputs->to_link.script;
  if (earlier) LX_REFUSE(work, "%s: there can be only one linker script, and %s is one", name, earlier->name);
  inputs->to_link.script =
      lx_read_script(work, name, lx_workspace_decode(work, name, contents.data, contents.size));
}

static void add_elf(lx_inputs* inputs, const char* name, lx_contents contents) {
  const lx_elf_file file = lx_elf_open(inputs->work, name, contents);
  if (file.header.e_type == ET_REL) {
    lx_objects* objects = objects_of(inputs);
    *LX_PUSH(inputs->work, *objects) = lx_elf_read_object(&file);
  } else {
    *LX_PUSH(inputs->work, inputs->programs) = lx_elf_read_executable(&file, inputs->options->base);
  }
}

static void add_text(lx_inputs* inputs, const char* name, lx_contents contents) {
  lx_workspace* work = inputs->work;
  const bool is_memh = has_extension(name, ".memh");
  const bool is_source = has_extension(name, ".s") || has_extension(name, ".asm");
  if (has_extension(name, ".elf") || has_extension(name, ".o")) LX_REFUSE(work, "%s: not an ELF file", name);
  if (!is_memh && !is_source)
    work->note = "it is not an ELF file, an archive or a .memh image, so it was read as assembly source";
  const char* text = lx_workspace_decode(work, name, contents.data, contents.size);
  if (is_memh || (!is_source && lx_looks_like_memh(text))) {
    work->note = NULL;
    *LX_PUSH(work, inputs->programs) = lx_read_memh(work, name, text);
  } else {
    lx_inputs_add_source(inputs, name, text);
  }
  work->note = NULL;
}

void lx_inputs_add(lx_inputs* inputs, const char* name, lx_contents contents) {
  inputs->work->subject = name;
  if (contents.size == 0 && !has_extension(name, ".s"))
    LX_REFUSE(inputs->work, "%s: the file is empty", name);
  if (starts_with(contents, "\177")) {
    add_elf(inputs, name, contents);
  } else if (starts_with(contents, "!<arch>\n")) {
    lx_read_archive(inputs->work, name, contents, &inputs->to_link.members);
  } else if (starts_with(contents, "!<thin>\n")) {
    LX_REFUSE(inputs->work, "%s: thin archives are not supported; name the objects themselves", name);
  } else if (starts_with(contents, LX_CHECKPOINT_MAGIC)) {
    LX_REFUSE(inputs->work, "%s: this is a checkpoint, not a program; go on from it with --restore", name);
  } else if (has_extension(name, ".ld") || has_extension(name, ".lds")) {
    lx_inputs_add_script(inputs, name, contents);
  } else {
    add_text(inputs, name, contents);
  }
}

void lx_inputs_add_file(lx_inputs* inputs, const char* path) {
  inputs->work->subject = path;
  lx_inputs_add(inputs, path, lx_workspace_read(inputs->work, path, LX_MAX_FILE_BYTES));
}

void lx_inputs_warn_of_unused_defines(const lx_inputs* inputs) {
  for (size_t i = 0; i < inputs->options->define_count; i++) {
    bool is_used = false;
    LX_EACH(object, inputs->to_link.objects) is_used |= (*object)->uses_define && (*object)->uses_define[i];
    if (is_used) continue;
    fprintf(stderr, "linxsim: warning: -D %s has no effect on the program of %s: no source uses it\n",
            inputs->options->defines[i], inputs->work->subject);
  }
}

static int segment_order(const void* left, const void* right) {
  const lx_segment* a = left;
  const lx_segment* b = right;
  return (a->address > b->address) - (a->address < b->address);
}

// Of the symbols at one address, the most telling comes last, where a search for the address ends.
static int symbol_order(const void* left, const void* right) {
  const lx_symbol* a = left;
  const lx_symbol* b = right;
  if (a->address != b->address) return a->address < b->address ? -1 : 1;
  if ((a->size != 0) != (b->size != 0)) return a->size ? 1 : -1;
  if (a->is_function != b->is_function) return a->is_function - b->is_function;
  if (a->is_global != b->is_global) return a->is_global - b->is_global;
  return strcmp(a->name, b->name);
}

void lx_program_sort(lx_workspace* work, lx_program* program) {
  lx_segment* segments = program->segments.items;
  if (segments) qsort(segments, program->segments.count, sizeof *segments, segment_order);
  if (program->symbols.items)
    qsort(program->symbols.items, program->symbols.count, sizeof(lx_symbol), symbol_order);
  for (size_t i = 1; segments && i < program->segments.count; i++) {
    const lx_segment* below = &segments[i - 1];
    if (segments[i].address - below->address >= below->memory_size) continue;
    LX_REFUSE(work, "%s: the segments at 0x%" PRIx64 " (0x%" PRIx64 " bytes) and 0x%" PRIx64 " overlap",
              program->name, below->address, below->memory_size, segments[i].address);
  }
}

lx_image lx_program_view(const lx_program* program) {
  lx_image image = {
      .segments = program->segments.items,
      .segment_count = program->segments.count,
      .symbols = program->symbols.items,
      .symbol_count = program->symbols.count,
      .debug_sections = program->debug_sections.items,
      .debug_section_count = program->debug_sections.count,
      .entry = program->entry,
      .program_headers = program->program_headers,
      .program_header_count = program->program_header_count,
      .is_memh = program->is_memh,
  };
  LX_EACH(segment, program->segments) {
    image.break_start = lx_align_up(segment->address + segment->memory_size, LX_IMAGE_PAGE);
  }
  return image;
}

static void absorb(lx_workspace* work, lx_program* whole, const lx_program* part) {
  whole->name = lx_format(work, "%s, %s", whole->name, part->name);
  LX_EACH(segment, part->segments) * LX_PUSH(work, whole->segments) = *segment;
  LX_EACH(symbol, part->symbols) * LX_PUSH(work, whole->symbols) = *symbol;
  if (whole->debug_sections.count == 0) whole->debug_sections = part->debug_sections;
}

static bool is_address(const char* entry) { return isdigit((unsigned char)entry[0]); }

static uint64_t chosen_entry(lx_workspace* work, const lx_program* program, const char* entry) {
  if (is_address(entry)) {
    char* end = NULL;
    errno = 0;
    const uint64_t address = strtoull(entry, &end, tolower((unsigned char)entry[1]) == 'x' ? 16 : 10);
    if (*end || errno)
      LX_REFUSE(work, "entry point '%s' is not a 64-bit address; hexadecimal needs 0x", entry);
    return address;
  }
  const lx_image image = lx_program_view(program);
  const lx_symbol* symbol = lx_image_find_symbol(&image, entry);
  if (!symbol) LX_REFUSE(work, "%s: no entry point: '%s' is not defined", program->name, entry);
  return symbol->address;
}

static void check_entry(lx_workspace* work, const lx_program* program) {
  if (program->segments.count == 0) LX_REFUSE(work, "%s: there is nothing to load", program->name);
  if (program->entry % 2)
    LX_REFUSE(work, "%s: entry point 0x%" PRIx64 " is odd", program->name, program->entry);
  LX_EACH(segment, program->segments) {
    if (program->entry - segment->address < segment->size) return;
  }
  const lx_segment* last = &program->segments.items[program->segments.count - 1];
  LX_REFUSE(work,
            "%s: entry point 0x%" PRIx64 " holds no code; the program lies between 0x%" PRIx64
            " and 0x%" PRIx64 "%s",
            program->name, program->entry, program->segments.items[0].address,
            last->address + last->memory_size,
            program->is_memh ? " (a .memh file names no entry point: give one with --entry)" : "");
}

lx_program lx_inputs_finish(lx_inputs* inputs) {
  lx_workspace* work = inputs->work;
  const char* entry = inputs->options->entry;
  lx_link_request* request = &inputs->to_link;
  const char* usual_entry = request->script && request->script->entry ? request->script->entry : "_start";
  const bool links = request->objects.count || (request->members.count && !inputs->programs.count);
  const bool linked_is_main = links && (inputs->linked_code_is_first || !inputs->programs.count);
  if (!links && !inputs->programs.count) LX_REFUSE(work, "%s: there is nothing to load", work->subject);
  if (linked_is_main) request->entry = !entry ? usual_entry : is_address(entry) ? NULL : entry;
  const lx_program linked = links ? lx_link(work, request) : (lx_program){0};
  lx_program whole = linked_is_main ? linked : inputs->programs.items[0];
  if (links && !linked_is_main) absorb(work, &whole, &linked);
  for (size_t i = !linked_is_main; i < inputs->programs.count; i++)
    absorb(work, &whole, &inputs->programs.items[i]);
  lx_program_sort(work, &whole);
  if (entry) whole.entry = chosen_entry(work, &whole, entry);
  check_entry(work, &whole);
  return whole;
}
