// Reads RISC-V assembly, as LLVM prints it without aliases, into Linx operations.
#include <stdlib.h>
#include <strings.h>

#include "sw/tools/compiler/code/passes.h"
#include "sw/tools/compiler/register_names.h"

typedef struct {
  const char* name;
  const char* letters;
  cg_insn insn;
} riscv_form;

#define RISCV(name, letters, ...) {name, letters, {__VA_ARGS__}},
static const riscv_form forms[] = {
#include "sw/tools/compiler/code/riscv.inc"
};

enum { PAGE_BITS = 12 };

typedef struct {
  cg_function* function;
  lx_workspace* work;
  lx_names pages;  // from the label of each auipc to its operand, such as "%pcrel_hi(table+8)"
  const char* mnemonic;
  lx_pieces operands;
} reader;

static _Noreturn void refuse(const reader* in) {
  const cg_function* function = in->function;
  const char* operands = lx_join(in->work, in->operands, 0, in->operands.count, ", ");
  lx_refuse_construct(function->file->unit, function->facts.position,
                      lx_format(in->work, "in %s, the operation that RISC-V writes '%s %s'", function->name,
                                in->mnemonic, operands));
}

static const char* operand(const reader* in, size_t index) {
  return index < in->operands.count ? in->operands.items[index] : "";
}

static uint8_t gpr_named(const reader* in, const char* name) {
  const int gpr = name ? lx_gpr_of_riscv(name) : LX_NO_REGISTER;
  if (gpr == LX_NO_REGISTER) refuse(in);
  return (uint8_t)gpr;
}

// The base of "offset(base)".
static uint8_t base_of(const reader* in, const char* address) {
  const char* opening = strrchr(address, '(');
  return gpr_named(in, opening ? lx_between(in->work, opening, "(", ")") : NULL);
}

// The symbol in "%kind(symbol)", which `text` starts with.
static const char* symbol_in(const reader* in, const char* text) {
  const char* start = strchr(text, '(') + 1;
  const char* end = strchr(*start == '"' ? strchr(start + 1, '"') : start, ')');
  return lx_copy(in->work, start, (size_t)(end - start));
}

// In an operation's text a dollar would be taken for an operand.
static const char* escaped(const reader* in, const char* symbol) {
  lx_buffer text = {0};
  for (; *symbol; symbol++) lx_put(in->work, &text, *symbol == '$' ? "$%c" : "%c", *symbol);
  return text.items;
}

// The assembler would read a symbol such as Zero, sp or r1 as a register.
static bool may_name_register(const char* symbol) {
  const size_t length = strlen(symbol);
  if (length > 1 && length <= 4 && strspn(symbol + 1, "0123456789") == length - 1) return true;
  return !strcasecmp(symbol, "zero") || !strcasecmp(symbol, "sp") || !strcasecmp(symbol, "ra") ||
         !strcasecmp(symbol, "fp");
}

static const char* symbol_of_page(const reader* in, const char* page) {
  const char* symbol = symbol_in(in, page);
  if (lx_begins(page, "%got_pcrel_hi(")) return lx_format(in->work, "%s@got", symbol);
  if (!lx_begins(page, "%pcrel_hi(")) refuse(in);
  return may_name_register(symbol) ? lx_format(in->work, "(%s)", symbol) : symbol;
}

static void become_text(cg_insn* insn, cg_kind kind, const char* text) {
  *insn = (cg_insn){.kind = kind, .dst = insn->dst, .a = insn->a, .text = text};
}

// An access names its symbol itself, which leaves the instruction that found the page dead.
static void read_low_part(const reader* in, cg_insn* insn, const char* text) {
  const char* label = symbol_in(in, text);
  const char* page = lx_names_find(&in->pages, label, strlen(label));
  if (!page) refuse(in);
  const char* symbol = symbol_of_page(in, page);
  if (insn->kind == CG_ADD) {
    become_text(insn, CG_PURE, lx_format(in->work, "addi $a, %s, ->$d", escaped(in, symbol)));
  } else if (lx_begins(page, "%got")) {
    become_text(insn, CG_PURE,
                lx_format(in->work, "addi $a, %s, ->t; ldi [t#1, 0], ->$d", escaped(in, symbol)));
  } else {
    insn->a = LX_REG_ZERO;
    insn->text = symbol;
  }
}

// RISC-V adds a thread-local offset in two parts. Here the low part is all of it.
static void read_thread_offset(const reader* in, cg_insn* insn, const char* text) {
  insn->text = symbol_in(in, text);
  insn->is_thread_local = true;
}

static void read_immediate(const reader* in, cg_insn* insn, const char* text) {
  if (lx_begins(text, "%pcrel_lo(")) {
    read_low_part(in, insn, text);
  } else if (lx_begins(text, "%tprel_lo(")) {
    read_thread_offset(in, insn, text);
  } else if (*text == '%') {
    refuse(in);
  } else {
    insn->has_immediate = true;
    insn->immediate = strtoll(text, NULL, 0);
  }
}

static void read_operand(const reader* in, cg_insn* insn, char letter, const char* text) {
  if (strchr("dAB", letter)) insn->dst = gpr_named(in, text);
  if (strchr("aA", letter)) insn->a = gpr_named(in, text);
  if (strchr("bB", letter)) insn->b = gpr_named(in, text);
  if (letter == 'c') insn->c = gpr_named(in, text);
  if (strchr("mp", letter)) insn->a = base_of(in, text);
  if (strchr("mi", letter)) read_immediate(in, insn, text);
  if (letter == 'l') insn->text = text;
}

static const riscv_form* form_named(const reader* in, const char* name) {
  lx_names* index = &in->function->file->forms;
  if (index->count == 0) {
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
      lx_names_set(in->work, index, forms[i].name, (void*)&forms[i]);
    }
  }
  return lx_names_find(index, name, strlen(name));
}

// Some forms are listed with the operand that tells them apart.
static const riscv_form* find_form(const reader* in) {
  const char* variant = NULL;
  if (lx_begins(in->mnemonic, "csr")) variant = operand(in, 1);
  if (lx_begins(in->mnemonic, "fcvt.l") || lx_begins(in->mnemonic, "fcvt.w")) variant = operand(in, 2);
  if (lx_begins(in->mnemonic, "fsgnj") && lx_equal(operand(in, 1), operand(in, 2))) variant = "same";
  const riscv_form* form =
      form_named(in, variant ? lx_format(in->work, "%s %s", in->mnemonic, variant) : in->mnemonic);
  if (!form) refuse(in);
  return form;
}

// What a call may change, and what the caller expects back.
static cg_registers caller_saved(void) { return cg_range(LX_REG_A0, CG_S0 - LX_REG_A0) | cg_range(CG_X0, 4); }
static cg_registers callee_saved(void) { return cg_range(CG_S0, CG_X0 - CG_S0); }

static void add_convention(const reader* in, cg_insn* insn) {
  const lx_function_facts* own = &in->function->facts;
  const unsigned arguments = insn->text ? lx_facts_of(in->function->file->unit, insn->text).argument_registers
                                        : own->indirect_argument_registers;
  const cg_registers for_tail_call = cg_range(LX_REG_A0, arguments) | cg_register(LX_REG_RA) | callee_saved();
  if (insn->kind == CG_JUMP_INDIRECT && insn->dst == LX_REG_RA) {
    insn->kind = CG_CALL_INDIRECT;
  } else if (insn->kind == CG_JUMP_INDIRECT && insn->a == LX_REG_RA) {
    insn->kind = CG_RETURN;
    insn->reads = cg_range(LX_REG_A0, own->result_registers) | callee_saved();
  } else if (lx_equal(in->mnemonic, "tail") || (insn->kind == CG_JUMP_INDIRECT && own->has_tail_call)) {
    insn->reads = for_tail_call;
  }
  if (!cg_is_call(insn)) return;
  insn->dst = LX_REG_ZERO;
  insn->reads = cg_range(LX_REG_A0, arguments);
  insn->writes = caller_saved();
}

// lui, auipc, and whatever reads the thread pointer. False for any other instruction.
static bool read_address_part(const reader* in, cg_insn* insn) {
  const char* second = operand(in, 1);
  if (lx_equal(in->mnemonic, "lui")) {
    if (*second == '%' && !lx_begins(second, "%tprel_hi(")) refuse(in);
    const uint32_t upper = *second == '%' ? 0 : (uint32_t)strtoul(second, NULL, 0) << PAGE_BITS;
    *insn = (cg_insn){.kind = CG_CONSTANT, .immediate = (int32_t)upper};
  } else if (lx_equal(in->mnemonic, "auipc")) {
    // With ra as its destination, ADDTPC is SETRET.
    const char* format =
        lx_equal(operand(in, 0), "ra") ? "addtpc %s, ->t; c.movr t#1, ->$d" : "addtpc %s, ->$d";
    become_text(insn, CG_PURE, lx_format(in->work, format, escaped(in, symbol_of_page(in, second))));
  } else if (lx_begins(operand(in, 3), "%tprel_add(") ||
             (lx_equal(second, "tp") && lx_equal(operand(in, 2), "0"))) {
    become_text(insn, CG_PURE, "ssrget TP, ->$d");
  } else {
    return false;
  }
  insn->dst = gpr_named(in, operand(in, 0));
  return true;
}

static cg_insn read_instruction(reader* in) {
  cg_insn insn = {0};
  if (read_address_part(in, &insn)) return insn;
  if (lx_equal(in->mnemonic, "call") && in->operands.count == 2) {  // it links in t0, to save registers
    if (!lx_begins(operand(in, 1), "__riscv_save_")) refuse(in);
    return (cg_insn){.kind = CG_CALL, .text = operand(in, 1)};
  }
  const riscv_form* form = find_form(in);
  insn = form->insn;
  for (size_t i = 0; form->letters[i]; i++) read_operand(in, &insn, form->letters[i], operand(in, i));
  if (cg_ends_block(&insn) && insn.kind != CG_BRANCH) add_convention(in, &insn);
  cg_simplify(&insn);
  return insn;
}

// False for a line that is no instruction.
static bool split_instruction(reader* in, const char* line) {
  if (line[0] != '\t' || line[1] < 'a' || line[1] > 'z') return false;
  const size_t length = strcspn(++line, " \t");
  in->mnemonic = lx_copy(in->work, line, length);
  const char* operands = lx_copy(in->work, line + length, strcspn(line + length, "#"));
  in->operands = lx_split_outside_brackets(in->work, operands, ',');
  return true;
}

static const char* label_on(lx_workspace* work, const char* line) {
  return lx_begins(line, ".L") ? lx_between(work, line, "", ":") : NULL;
}

// An instruction may come before the auipc that it refers to.
static void find_pages(reader* in, lx_pieces lines) {
  const char* label = NULL;
  LX_EACH(line, lines) {
    if (lx_begins(*line, ".Lpcrel_hi")) label = label_on(in->work, *line);
    if (label && lx_begins(*line, "\tauipc\t") && split_instruction(in, *line)) {
      lx_names_set(in->work, &in->pages, label, (void*)operand(in, 1));
    }
  }
}

static cg_insn read_line(reader* in, const char* line) {
  if (split_instruction(in, line)) return read_instruction(in);
  if (lx_begins(line, "\t" LX_ASM_MARKER))
    return cg_read_asm(in->function, line + strlen("\t" LX_ASM_MARKER));
  const char* label = label_on(in->work, line);
  if (label && (lx_begins(label, ".LBB") || cg_is_indirect_target(in->function, label))) {
    return (cg_insn){.kind = CG_LABEL, .text = label};
  }
  const char* start = line + strspn(line, " \t");
  const bool is_needed =
      *start && *start != '#' && !lx_begins(start, ".Lpcrel_hi") && !lx_begins(start, ".option");
  return (cg_insn){.kind = is_needed ? CG_NOTE : CG_DELETED, .text = line};
}

void cg_read(cg_function* function, lx_pieces lines) {
  reader in = {.function = function, .work = function->work};
  find_pages(&in, lines);
  LX_RESERVE(in.work, function->insns, lines.count);
  LX_EACH(line, lines) {
    const cg_insn insn = read_line(&in, *line);
    if (insn.kind != CG_DELETED) *LX_PUSH(in.work, function->insns) = insn;
  }
}
