// Takes the text out of asm statements, which Clang would read as RISC-V, and leaves it their operands.
#include "modules/isa/insn.h"
#include "sw/tools/compiler/ir/module.h"
#include "sw/tools/compiler/register_names.h"

// RISC-V's "m" may be part of a symbol's address, which Linx cannot write. Its "A" is an address in a
// register.
static const char* with_plain_address(lx_workspace* work, const char* constraint) {
  char* letters = lx_copy(work, constraint, strlen(constraint));
  for (char* letter = letters; (letter = strpbrk(letter, "moV"));) *letter = 'A';
  return letters;
}

// "={sx1}" becomes "={s1}". Memory and the flags mean the same to every target.
static const char* riscv_constraint(ir_module* module, const char* constraint) {
  const char* name = lx_between(module->work, constraint, "{", "}");
  if (!name) return with_plain_address(module->work, constraint);
  if (lx_is_one_of(name, "memory cc")) return constraint;
  const int gpr = lx_gpr_of_front_end(name);
  if (gpr == LX_NO_REGISTER) {
    lx_refuse_construct(module->unit, ir_position(module), "a register that Linx does not have, in asm,");
  }
  return lx_format(module->work, "%.*s{%s}", (int)strcspn(constraint, "{"), constraint,
                   lx_riscv_register_name((unsigned)gpr));
}

// Gives the call a marker in place of `text`. The constraints name RISC-V's registers.
static void set_marker(ir_module* module, ir_call* call, const char* text, lx_pieces constraints) {
  lx_workspace* work = module->work;
  lx_asm_statement statement = {text, ir_position(module), 0};
  lx_buffer operands = {0};
  lx_append(work, &operands, "", 0);
  bool outputs_are_read = false;
  for (size_t i = 0; i < constraints.count && *constraints.items[i] != '~'; i++) {
    const char* constraint = constraints.items[i];
    lx_put(work, &operands, *constraint == '!' ? "|${%zu:l}" : "|${%zu}", i);
    outputs_are_read |= *constraint != '=' || strchr(constraint, '*');  // a memory operand reads its base
    statement.output_count += !outputs_are_read;
  }
  call->callee = lx_format(work, "asm %s\"" LX_ASM_MARKER "%zu%s\", \"%s\"",
                           lx_begins(call->callee, "asm sideeffect") ? "sideeffect " : "",
                           module->unit->asm_statements.count, operands.items,
                           lx_join(work, constraints, 0, constraints.count, ","));
  *LX_PUSH(work, module->unit->asm_statements) = statement;
}

// The callee is: asm [sideeffect] "TEXT", "CONSTRAINTS".
void ir_hide_asm(ir_module* module, ir_call* call) {
  lx_workspace* work = module->work;
  const lx_pieces strings = lx_split_outside_brackets(work, call->callee, ',');
  const lx_pieces constraints = lx_split_outside_brackets(work, ir_unquote(work, strings.items[1]), ',');
  LX_EACH(constraint, constraints)* constraint = riscv_constraint(module, *constraint);
  set_marker(module, call, ir_unquote(work, strchr(strings.items[0], '"')), constraints);
}

// __builtin_setjmp and __builtin_longjmp, which RISC-V's code generator lacks. The front end has put the
// frame pointer in word 0 of the buffer and sp in word 2. s1 is kept too, as some frames are reached through
// it.
static const char builtin_setjmp[] =
    "addtpc .Lresume${:uid}, ->t\n addi t#1, .Lresume${:uid}, ->t\n sdi t#1, [$1, 8]\n sdi s1, [$1, 24]\n"
    "c.movi 0, ->$0\n C.BSTART DIRECT, .Lset${:uid}\n"
    ".Lresume${:uid}: C.BSTART.STD\n c.movi 1, ->$0\n"
    ".Lset${:uid}:";
static const char builtin_setjmp_constraints[] =
    "={a0},{a1},~{a1},~{a2},~{a3},~{a4},~{a5},~{a6},~{a7},~{ra},~{s1},~{s2},~{s3},~{s4},~{s5},~{s6},~{s7},~{"
    "s8},"
    "~{t0},~{t1},~{t2},~{t3},~{memory}";
static const char builtin_longjmp[] =
    "C.BSTART.STD IND\n ldi [$0, 8], ->t\n c.setc.tgt t#1\n ldi [$0, 0], ->s0\n ldi [$0, 24], ->s1\n"
    "ldi [$0, 16], ->sp";

void ir_lower_builtin_jump(ir_module* module, ir_call* call) {
  const bool sets = lx_equal(call->callee, "@llvm.eh.sjlj.setjmp");
  const char* constraints = sets ? builtin_setjmp_constraints : "{a0},~{memory}";
  call->callee = "asm sideeffect";
  if (sets) call->tail = lx_format(module->work, " returns_twice%s", call->tail);
  set_marker(module, call, sets ? builtin_setjmp : builtin_longjmp,
             lx_split_outside_brackets(module->work, constraints, ','));
}
