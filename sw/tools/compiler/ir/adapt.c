#include "sw/tools/compiler/ir/adapt.h"

#include <ctype.h>

#include "sw/tools/compiler/ir/module.h"

enum { REGISTER_BITS = 64 };

static const char riscv_target[] =
    "target datalayout = \"e-m:e-p:64:64-i64:64-i128:128-n32:64-S128\"\n"
    "target triple = \"riscv64-unknown-unknown-elf\"";

static void write_line(ir_module* module, const char* line) {
  lx_put(module->work, &module->output, "%s\n", line);
}

static bool has_word(lx_pieces words, const char* word) {
  LX_EACH(each, words) {
    if (lx_equal(*each, word)) return true;
  }
  return false;
}

static void drop_words(lx_pieces* words, const char* dropped) {
  size_t kept = 0;
  LX_EACH(word, *words) {
    if (!lx_is_one_of(*word, dropped)) words->items[kept++] = *word;
  }
  words->count = kept;
}

// The upper half of a register that holds an int is undefined at a call. Between functions that are private
// to the file it holds the sign, which is cheapest.
static void set_extension(lx_workspace* work, lx_pieces* attributes, const char* type, bool is_private) {
  if (!lx_equal(type, "i32")) return;
  drop_words(attributes, "signext zeroext");
  if (is_private) *LX_PUSH(work, *attributes) = "signext";
}

// RISC-V's fast convention, which the optimiser gives to private functions, uses registers that Linx lacks.
static void use_linx_convention(lx_workspace* work, ir_call* call) {
  const bool is_private = has_word(call->head, "fastcc");
  drop_words(&call->head, "fastcc coldcc tail");
  set_extension(work, &call->head, call->result_type, is_private);
  LX_EACH(argument, call->arguments) set_extension(work, &argument->attributes, argument->type, is_private);
}

static bool is_scalar(const char* type) { return *type != '<' && ir_bits_of(type); }

// At most; a vector may be spread over any number, and may be returned through a pointer in a0.
static unsigned argument_registers(const ir_call* call) {
  unsigned count = !is_scalar(call->result_type) && !lx_equal(call->result_type, "void");
  LX_EACH(argument, call->arguments) {
    count += !is_scalar(argument->type)                   ? LX_ARGUMENT_REGISTERS
             : ir_bits_of(argument->type) > REGISTER_BITS ? 2
                                                          : 1;
  }
  return count;
}

static void raise_to(unsigned* registers, unsigned count) {
  if (count > *registers) *registers = count < LX_ARGUMENT_REGISTERS ? count : LX_ARGUMENT_REGISTERS;
}

// A name such as @"\01name" is the symbol `name`.
static const char* symbol_of(lx_workspace* work, const char* callee) {
  const char* name = callee[1] == '"' ? ir_unquote(work, callee + 1) : callee + 1;
  return name + (*name == '\1');
}

static lx_function_facts* facts_of(ir_module* module, const char* callee) {
  if (*callee != '@') return NULL;
  const char* name = symbol_of(module->work, callee);
  return lx_names_find(&module->unit->functions, name, strlen(name));
}

static void note_function(ir_module* module) {
  const ir_call header = ir_parse_call(module, module->line);
  lx_function_facts* facts = facts_of(module, header.callee);
  if (!facts) facts = LX_NEW(module->work, lx_function_facts, 1);
  const bool fits_one = is_scalar(header.result_type) && ir_bits_of(header.result_type) <= REGISTER_BITS;
  facts->result_registers = lx_equal(header.result_type, "void") ? 0 : fits_one ? 1 : LX_RESULT_REGISTERS;
  facts->is_variadic = header.is_variadic && header.named_count;  // with none it only lacks a prototype
  facts->position = ir_position(module);
  if (!header.is_variadic) raise_to(&facts->argument_registers, argument_registers(&header));
  lx_names_set(module->work, &module->unit->functions, symbol_of(module->work, header.callee), facts);
}

// The front end writes a call with no prototype as a variadic one whose arguments are all named. Through a
// pointer the two cannot be told apart, so such a call passes its arguments both ways.
static void pass_arguments(ir_module* module, ir_call* call) {
  lx_function_facts* callee = facts_of(module, call->callee);
  unsigned registers = argument_registers(call);
  if (call->is_variadic && (call->arguments.count > call->named_count || (callee && callee->is_variadic))) {
    ir_pass_on_stack(module, call, false);
    registers = 0;
  } else if (call->is_variadic && !callee && registers <= LX_ARGUMENT_REGISTERS) {
    ir_pass_on_stack(module, call, true);
  }
  raise_to(callee ? &callee->argument_registers : &module->function->indirect_argument_registers, registers);
}

// What the call does that is not supported, or NULL.
static const char* unsupported_in(const ir_module* module, const ir_call* call) {
  if (has_word(call->head, "invoke")) return "unwinding by -fexceptions";
  if (has_word(call->head, "musttail") && call->is_variadic) return "musttail in a variadic call";
  if (lx_begins(call->callee, "@llvm.ve.")) return "a builtin of another processor";
  const bool names_register = lx_is_one_of(call->callee, "@llvm.read_register.i64 @llvm.write_register.i64");
  if (names_register && !strstr(ir_metadata_after(module, module->line, "metadata "), "\"sp\"")) {
    return "a global register variable other than sp";
  }
  return NULL;
}

// LLVM 19 gives lroundf the wrong rounding mode when floats are in integer registers. Widening first is
// exact.
static void round_as_double(ir_module* module, ir_call* call) {
  ir_argument* argument = call->arguments.items;
  const char* widened =
      ir_compute(module, lx_format(module->work, "fpext float %s to double", argument->value));
  *argument = (ir_argument){.type = "double", .value = widened};
  call->callee = "@llvm.lround.i64.f64";
}

static void adapt_call(ir_module* module) {
  ir_call call = ir_parse_call(module, module->line);
  const char* refused = unsupported_in(module, &call);
  if (refused) lx_refuse_construct(module->unit, ir_position(module), refused);
  if (lx_begins(call.callee, "@llvm.va_start")) {
    ir_lower_va_start(module, &call);
    return;
  }
  if (lx_begins(call.callee, "asm ")) {
    ir_hide_asm(module, &call);
  } else if (lx_is_one_of(call.callee, "@llvm.eh.sjlj.setjmp @llvm.eh.sjlj.longjmp")) {
    ir_lower_builtin_jump(module, &call);
  } else if (lx_is_one_of(call.callee, "@llvm.lround.i64.f32 @llvm.llround.i64.f32")) {
    round_as_double(module, &call);
  } else if (lx_begins(call.callee, "@llvm.")) {
    write_line(module, module->line);
    return;
  } else {
    module->function->has_tail_call |= has_word(call.head, "musttail");
    pass_arguments(module, &call);
    use_linx_convention(module->work, &call);
  }
  ir_write_call(module, &call);
}

// Returns how many of the lines after this one it has written too.
static size_t adapt_header(ir_module* module, const char* next_line) {
  ir_call header = ir_parse_call(module, module->line);
  if (lx_begins(header.callee, "@llvm.")) return 0;  // the IR's reader declares intrinsics itself
  use_linx_convention(module->work, &header);
  module->function = facts_of(module, header.callee);
  const ir_call original = header;
  if (header.is_variadic) header.arguments.count = 0;
  ir_write_call(module, &header);
  if (!header.is_variadic || lx_begins(module->line, "declare ")) return 0;
  const bool has_label = *next_line != ' ';
  if (has_label) write_line(module, next_line);
  ir_load_named_arguments(module, &original);
  return has_label;
}

// As with the Linx compiler, a call is a tail call only by musttail, so every frame is left by FRET.
static void adapt_attributes(ir_module* module) {
  const lx_pieces words = lx_split_outside_brackets(module->work, strchr(module->line, '{') + 1, ' ');
  const char* group = lx_between(module->work, module->line, "#", " ");
  lx_put(module->work, &module->output, "attributes #%s = { \"disable-tail-calls\"=\"true\"", group);
  LX_EACH(word, words) {
    if (!lx_begins(*word, "\"target-")) lx_put(module->work, &module->output, " %s", *word);
  }
  write_line(module, "");
}

// Linx has no global pointer, and so no sections of small data.
static void adapt_module_flags(ir_module* module) {
  lx_put(module->work, &module->output,
         "!999999999 = !{i32 8, !\"SmallDataLimit\", i32 0}\n%.*s, !999999999}\n",
         (int)strcspn(module->line, "}"), module->line);
}

// The Linx compiler's code aligns sp to 8 bytes, and RISC-V's code generator aligns a frame only for more
// than 16.
static void adapt_alloca(ir_module* module) {
  const char* alignment = strstr(module->line, ", align 16");
  const char* rest = alignment + strlen(", align 16");
  lx_put(module->work, &module->output, "%.*s, align %s%s\n", (int)(alignment - module->line), module->line,
         isdigit((unsigned char)*rest) ? "16" : "32", rest);
}

static void adapt_line(ir_module* module) {
  const char* line = module->line;
  if (ir_is_call(line)) {
    adapt_call(module);
  } else if (lx_begins(line, "  %") && strstr(line, " = va_arg ")) {
    ir_lower_va_arg(module);
  } else if (lx_begins(line, "  %") && strstr(line, " = alloca ") && strstr(line, ", align 16")) {
    adapt_alloca(module);
  } else if (lx_begins(line, "module asm ")) {
    lx_put(module->work, &module->unit->file_scope_asm, "%s\n", ir_unquote(module->work, strchr(line, '"')));
  } else if (lx_begins(line, "attributes #")) {
    adapt_attributes(module);
  } else if (lx_begins(line, "!llvm.module.flags ")) {
    adapt_module_flags(module);
  } else if (lx_begins(line, "target triple ")) {
    write_line(module, riscv_target);
  } else if (!lx_begins(line, "target datalayout ") && !lx_begins(line, "    #dbg_value(")) {
    // A variable that dbg_value puts in a register may end up in T or U, where a debugger would not look.
    write_line(module, line);
  }
}

static bool is_header(const char* line) { return lx_begins(line, "define ") || lx_begins(line, "declare "); }

const char* lx_adapt_ir(lx_unit* unit, const char* ir) {
  ir_module module = {.unit = unit, .work = unit->work};
  const lx_pieces lines = lx_split_lines(unit->work, ir);
  ir_index_definitions(&module, lines);
  LX_EACH(line, lines) {
    module.line = *line;
    if (is_header(*line)) note_function(&module);
    if (**line == '%' || **line == '@') ir_check_layout(&module);
  }
  for (size_t i = 0; i < lines.count; i++) {
    module.line = lines.items[i];
    if (is_header(module.line)) {
      i += adapt_header(&module, i + 1 < lines.count ? lines.items[i + 1] : "");
    } else {
      adapt_line(&module);
    }
  }
  return module.output.items ? module.output.items : "";
}
