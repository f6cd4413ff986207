#include "sw/tools/compiler/code/translate.h"

#include "sw/tools/compiler/code/passes.h"

static void translate_function(cg_function* function, lx_pieces lines, lx_buffer* output) {
  cg_read(function, lines);
  cg_find_frames(function);
  cg_form_blocks(function);
  cg_find_liveness(function);
  cg_combine(function);
  cg_remove_dead_code(function);
  cg_widen_frames(function);
  cg_assign_hands(function);
  cg_write(function, output);
}

static void note_indirect_targets(lx_workspace* work, lx_names* targets, const char* line) {
  const bool is_operand = lx_begins(line, "\t.quad\t.L") || lx_begins(line, "\t" LX_ASM_MARKER);
  const bool is_definition = lx_begins(line, ".L") && strstr(line, "# Block address taken");
  if (!is_operand && !is_definition) return;
  for (const char* at = line; (at = strstr(at, ".L")); at++) {
    char* name = lx_copy(work, at, strcspn(at, ":| \t"));
    if (is_definition || lx_begins(name, ".LBB")) lx_names_set(work, targets, name, name);
  }
}

static bool is_for_riscv_only(const char* line) {
  return lx_begins(line, "\t.attribute\t") || lx_begins(line, "\t.option\t");
}

static bool defines_label(const char* line, const char* name) {
  return name && lx_begins(line, name) && line[strlen(name)] == ':';
}

const char* lx_translate_riscv(lx_unit* unit, const char* riscv) {
  lx_workspace* work = unit->work;
  const lx_pieces lines = lx_split_lines(work, riscv);
  cg_file file = {.unit = unit};
  LX_EACH(line, lines) note_indirect_targets(work, &file.indirect_targets, *line);

  lx_buffer output = {0};
  lx_append(work, &output, "", 0);
  if (unit->file_scope_asm.count) cg_write_asm(work, &output, unit->file_scope_asm.items);
  const char* name = NULL;
  for (size_t i = 0; i < lines.count; i++) {
    const char* line = lines.items[i];
    if (!is_for_riscv_only(line)) lx_put(work, &output, "%s\n", line);
    if (lx_begins(line, "\t.type\t")) name = lx_between(work, line, "\t.type\t", ",@function");
    if (!defines_label(line, name)) continue;
    lx_pieces body = {.items = &lines.items[i + 1]};
    while (i + 1 < lines.count && !lx_begins(lines.items[i + 1], ".Lfunc_end")) i++, body.count++;
    cg_function function = {.file = &file, .work = work, .name = name, .facts = lx_facts_of(unit, name)};
    translate_function(&function, body, &output);
  }
  return output.items;
}
