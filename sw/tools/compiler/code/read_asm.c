// Puts the operands that Clang chose into the text of an asm statement.
#include <stdlib.h>

#include "modules/isa/syntax/print.h"
#include "sw/tools/compiler/code/passes.h"
#include "sw/tools/compiler/register_names.h"

// Returns the operand as Linx writes it, and adds its register to `registers`.
static const char* convert_operand(lx_workspace* work, const char* text, cg_registers* registers) {
  const char* base = lx_between(work, text, "(", ")");
  const int gpr = lx_gpr_of_riscv(base ? base : text);
  if (gpr == LX_NO_REGISTER) return text;
  *registers |= cg_register((unsigned)gpr);
  const char* name = lx_register_name((unsigned)gpr);
  return base ? lx_format(work, "[%s, %.*s]", name, (int)strcspn(text, "("), text) : name;
}

typedef struct {
  cg_function* function;
  const lx_asm_statement* statement;
  lx_pieces operands;
  unsigned unique;  // for %=
  lx_buffer text;
} expansion;

// `reference` is "0", "0:n" or ":uid".
static void expand_reference(expansion* out, const char* reference) {
  lx_workspace* work = out->function->work;
  char* modifier = NULL;
  const size_t index = strtoul(reference, &modifier, 10);
  if (lx_equal(reference, ":uid")) {
    lx_put(work, &out->text, "%u", out->unique);
  } else if (index >= out->operands.count || (*modifier && !lx_is_one_of(modifier, ":c :l :n :z"))) {
    lx_refuse_construct(
        out->function->file->unit, out->statement->position,
        lx_format(work, "the operand '%%%s%zu' in asm", modifier + (*modifier == ':'), index));
  } else if (lx_equal(modifier, ":z") && lx_equal(out->operands.items[index], "0")) {
    lx_put(work, &out->text, "zero");
  } else {
    lx_put(work, &out->text, lx_equal(modifier, ":n") ? "-(%s)" : "%s", out->operands.items[index]);
  }
}

// Besides operands, the front end has escaped $, {, | and } as $$, $(, $| and $).
static const char* expand(expansion* out) {
  lx_workspace* work = out->function->work;
  lx_append(work, &out->text, "", 0);
  for (const char* at = out->statement->text; *at;) {
    if (*at != '$') {
      lx_append(work, &out->text, at++, 1);
    } else if (at[1] && strchr("$(|)", at[1])) {
      lx_append(work, &out->text, at[1] == '(' ? "{" : at[1] == ')' ? "}" : at + 1, 1);
      at += 2;
    } else {
      const bool has_braces = at[1] == '{';
      at += 1 + has_braces;
      const size_t length = has_braces ? strcspn(at, "}") : strspn(at, "0123456789");
      expand_reference(out, lx_copy(work, at, length));
      at += length + (has_braces && at[length]);
    }
  }
  return out->text.items;
}

cg_insn cg_read_asm(cg_function* function, const char* marker) {
  char* rest = NULL;
  const lx_asm_statement* statement = &function->file->unit->asm_statements.items[strtoul(marker, &rest, 10)];
  expansion out = {function,
                   statement,
                   lx_split_outside_brackets(function->work, rest, '|'),
                   function->file->labels++,
                   {0}};
  cg_insn insn = {0};
  for (size_t i = 0; i < out.operands.count; i++) {
    cg_registers* registers = i < statement->output_count ? &insn.writes : &insn.reads;
    out.operands.items[i] = convert_operand(function->work, out.operands.items[i], registers);
  }
  insn.text = expand(&out);
  insn.kind = insn.text[strspn(insn.text, " \t\n")] ? CG_ASM : CG_BARRIER;
  return insn;
}
