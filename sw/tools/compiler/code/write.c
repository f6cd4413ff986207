// Writes each block: its labels, the header that says how it ends, and then its instructions. The assembler
// widens a header that does not reach its target.
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "modules/isa/syntax/print.h"
#include "sw/tools/compiler/code/passes.h"

// asm is written for the Linx compiler's assembler, which reads B.IOR and vector stores in its own way.
void cg_write_asm(lx_workspace* work, lx_buffer* output, const char* text) {
  const bool has_ior = strcasestr(text, "b.ior");
  const bool has_vector_store = strcasestr(text, "v.s") != NULL;
  if (has_ior) lx_put(work, output, "\t.option ior_in_order\n");
  if (has_vector_store) lx_put(work, output, "\t.option index_as_written\n");
  lx_put(work, output, "\t%s\n", text);
  if (has_ior) lx_put(work, output, "\t.option ior_by_brackets\n");
  if (has_vector_store) lx_put(work, output, "\t.option index_scaled\n");
}

static bool starts_own_block(const char* text) {
  static const char* const starts[] = {"bstart", "c.bstart", "hl.bstart", "fentry",
                                       "fexit",  "fret",     "mcopy",     "mset"};
  text += strspn(text, " \t\n");
  for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
    const size_t length = strlen(starts[i]);
    if (strncasecmp(text, starts[i], length) == 0 && strchr(". \t\n;", text[length])) return true;
  }
  return false;
}

// `first` is the block's first instruction, and `label` the number of the label that a call returns to.
static void write_header(lx_workspace* work, lx_buffer* output, const cg_insn* first, const cg_insn* last,
                         unsigned label) {
  switch (last->kind) {
    case CG_BRANCH: lx_put(work, output, "\tC.BSTART COND, %s\n", last->text); break;
    case CG_JUMP: lx_put(work, output, "\tC.BSTART DIRECT, %s\n", last->text); break;
    case CG_JUMP_INDIRECT: lx_put(work, output, "\tC.BSTART.STD IND\n"); break;
    case CG_CALL: lx_put(work, output, "\tBSTART CALL, %s\n", last->text); break;
    case CG_CALL_INDIRECT: lx_put(work, output, "\tC.BSTART.STD ICALL\n"); break;
    case CG_RETURN: lx_put(work, output, "\tC.BSTART.STD RET\n"); break;
    case CG_FENTRY:
    case CG_FRET:
      lx_put(work, output, "\t%s [ra ~ %s], sp!, %" PRId64 "\n",
             last->kind == CG_FENTRY ? "FENTRY" : "FRET.STK", lx_register_name(LX_REG_RA + last->width),
             last->immediate);
      break;
    default:
      if (first->kind != CG_ASM || !starts_own_block(first->text)) lx_put(work, output, "\tC.BSTART.STD\n");
  }
  if (cg_is_call(last)) lx_put(work, output, "\tc.setret .Lreturn.%u, ->ra\n", label);
}

static void write_operation(lx_workspace* work, lx_buffer* output, const cg_insn* insn) {
  if (insn->kind == CG_NOTE) {
    lx_put(work, output, "%s\n", insn->text);
  } else if (insn->kind == CG_LABEL) {
    lx_put(work, output, "%s:\n", insn->text);
  } else if (insn->kind == CG_ASM) {
    cg_write_asm(work, output, insn->text);
  } else if (cg_takes_space(insn) && insn->kind != CG_JUMP && insn->kind != CG_CALL &&
             !cg_is_template(insn)) {
    cg_select(work, insn, output);
  }
}

void cg_write(cg_function* function, lx_buffer* output) {
  lx_workspace* work = function->work;
  bool needs_stop = true;  // what follows the function need not be a block start
  LX_EACH(block, function->blocks) {
    const cg_insn* last = block->end - 1;
    const unsigned label = cg_is_call(last) ? function->file->labels++ : 0;
    bool has_header = false;
    CG_EACH(insn, block) {
      if (cg_takes_space(insn) && !has_header) write_header(work, output, insn, last, label);
      has_header |= cg_takes_space(insn);
      write_operation(work, output, insn);
    }
    if (cg_is_call(last)) lx_put(work, output, ".Lreturn.%u:\n", label);
    if (has_header) needs_stop = last->kind != CG_FRET;
  }
  if (needs_stop) lx_put(work, output, "\tC.BSTOP\n");
}
