// Disassembly that assembles back to the same bytes at the same base address.
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "modules/isa/syntax/parse.h"
#include "modules/isa/syntax/print.h"
#include "modules/isa/table/form.h"
#include "sw/tools/image/image.h"
#include "sw/tools/image/inputs.h"

enum { COMMENT_COLUMN = 44 };

typedef struct {
  lx_workspace* work;
  FILE* out;
  lx_image image;
  lx_names labels;
  size_t next_symbol;
  uint64_t referenced;  // the address that the last instruction names
  bool has_reference;
  lx_insn previous;
} listing;

// Names come from the file, and must not break out of their line or quotes.
static void put_name(FILE* out, const char* name) {
  for (; *name; name++)
    fputc(iscntrl((unsigned char)*name) || *name == '"' || *name == '\\' ? '?' : *name, out);
}

static void put_label(listing* l, const lx_symbol* symbol) {
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.$";
  const char* name = symbol->name;
  const bool needs_comment = lx_names_find(&l->labels, name, strlen(name)) || isdigit((unsigned char)*name);
  const char* quote = name[strspn(name, plain)] ? "\"" : "";
  lx_names_set(l->work, &l->labels, name, l);
  fprintf(l->out, "%s%s%s", symbol->is_function || symbol->is_global ? "\n" : "", needs_comment ? "# " : "",
          quote);
  put_name(l->out, name);
  fprintf(l->out, "%s:\n", quote);
}

// Returns the address of the next label, which no instruction may straddle.
static uint64_t put_labels(listing* l, uint64_t address) {
  for (; l->next_symbol < l->image.symbol_count; l->next_symbol++) {
    const lx_symbol* symbol = &l->image.symbols[l->next_symbol];
    if (symbol->address > address) return symbol->address;
    if (symbol->address == address) put_label(l, symbol);
  }
  return UINT64_MAX;
}

static bool note_reference(void* context, uint64_t address, char* text, size_t capacity) {
  (void)text;
  (void)capacity;
  listing* l = context;
  l->referenced = address;
  l->has_reference = true;
  return false;
}

// ADDTPC and the ADDI after it name an address together.
static void note_address_pair(listing* l, uint64_t bits, uint64_t address) {
  const lx_insn first = l->previous;
  lx_decode(bits, address, &l->previous);
  const lx_op* page = &first.ops[0];
  const lx_op* low = &l->previous.ops[0];
  const unsigned source = page->dst == LX_DST_T ? LX_SRC_T1 : page->dst == LX_DST_U ? LX_SRC_U1 : page->dst;
  if (first.length == 0 || strcmp(lx_form_mnemonic(first.form), "addtpc") != 0) return;
  if (strcmp(lx_form_mnemonic(l->previous.form), "addi") != 0 || low->src[0] != source) return;
  note_reference(l, (uint64_t)page->imm + (uint64_t)low->imm, NULL, 0);
}

static void put_reference(const listing* l) {
  const lx_symbol* symbol = l->has_reference ? lx_image_symbol_at(&l->image, l->referenced) : NULL;
  if (!symbol) return;
  fputs("  <", l->out);
  put_name(l->out, symbol->name);
  if (l->referenced != symbol->address) fprintf(l->out, "+0x%" PRIx64, l->referenced - symbol->address);
  fputc('>', l->out);
}

// Some encodings hold bits that their text does not show.
static bool reads_back(const char* text, uint64_t bits, uint64_t address) {
  lx_parsed parsed;
  lx_parse_error error;
  if (!lx_parse(text, NULL, NULL, &parsed, &error) || parsed.count != 1) return false;
  lx_encoded* insn = &parsed.insns[0];
  if (insn->fixup.kind != LX_FIXUP_NONE) {
    lx_apply_fixup(&insn->bits, insn->fixup.kind, (uint64_t)insn->fixup.expression.value, address);
  }
  return insn->bits == bits;
}

static unsigned put_line(listing* l, const uint8_t* bytes, uint64_t room, uint64_t address) {
  char text[LX_PRINT_CAPACITY] = ".";
  unsigned length = address % 2 ? 1 : lx_insn_length(bytes[0]);
  const bool is_whole = length > 1 && length <= room;
  if (length > room) length = (unsigned)room;
  uint64_t bits = 0;
  memcpy(&bits, bytes, length);
  l->has_reference = false;
  if (is_whole) lx_print_symbolic(bits, address, note_reference, l, text, sizeof text);
  note_address_pair(l, bits, address);
  const bool is_instruction = text[0] != '.';
  const bool is_exact = is_instruction && reads_back(text, bits, address);
  int width = fprintf(l->out, "    %s", is_exact ? text : ".byte ");
  for (unsigned i = 0; !is_exact && i < length; i++)
    width += fprintf(l->out, i ? ", 0x%02x" : "0x%02x", bytes[i]);
  fprintf(l->out, "%*s # %" PRIx64 ": %0*" PRIx64, width < COMMENT_COLUMN ? COMMENT_COLUMN - width : 0, "",
          address, (int)(2 * length), bits);
  if (is_instruction && !is_exact) fprintf(l->out, "  %s", text);
  put_reference(l);
  fputc('\n', l->out);
  return length;
}

static void put_segment(listing* l, const lx_segment* segment) {
  fprintf(l->out, "\n# 0x%" PRIx64 " bytes at 0x%" PRIx64 "\n", segment->size, segment->virtual_address);
  for (uint64_t offset = 0; offset < segment->size && !ferror(l->out);) {
    const uint64_t address = segment->virtual_address + offset;
    const uint64_t to_label = put_labels(l, address) - address;
    const uint64_t to_end = segment->size - offset;
    offset +=
        put_line(l, segment->bytes + offset, to_label && to_label < to_end ? to_label : to_end, address);
  }
}

static void put_program(lx_workspace* work, FILE* out, lx_program program) {
  lx_program_sort(work, &program);
  listing l = {.work = work, .out = out, .image = lx_program_view(&program)};
  fputs("# ", out);
  put_name(out, program.name);
  fputc('\n', out);
  LX_EACH(segment, program.segments) {
    if (segment->flags & LX_SEGMENT_EXECUTE) put_segment(&l, segment);
  }
}

// Each object is linked by itself, so that its relocations show as the symbols that they name.
static void put_objects(const lx_inputs* inputs, FILE* out, const lx_objects* objects) {
  LX_EACH(object, *objects) {
    const lx_link_request request = {
        .objects = {object, 1, 1}, .base = inputs->to_link.base, .for_listing = true};
    put_program(inputs->work, out, lx_link(inputs->work, &request));
  }
}

typedef struct {
  const char* path;
  const lx_image_options* options;
  FILE* out;
} listing_request;

static void list_file(lx_workspace* work, void* argument) {
  const listing_request* request = argument;
  lx_inputs inputs = lx_inputs_begin(work, request->options);
  lx_inputs_add_file(&inputs, request->path);
  lx_inputs_warn_of_unused_defines(&inputs);
  LX_EACH(program, inputs.programs) put_program(work, request->out, *program);
  put_objects(&inputs, request->out, &inputs.to_link.objects);
  put_objects(&inputs, request->out, &inputs.to_link.members);
  if (fflush(request->out) != 0 || ferror(request->out)) {
    LX_REFUSE(work, "%s: cannot write the listing: %s", request->path, strerror(errno));
  }
}

bool lx_disassemble_files(const char* const* paths, size_t path_count, const lx_image_options* options,
                          FILE* out, lx_error* error) {
  for (size_t i = 0; i < path_count; i++) {
    if (i > 0) fputc('\n', out);
    if (!lx_with_workspace(list_file, &(listing_request){paths[i], options, out}, error)) return false;
  }
  return true;
}
