// The arguments of a variadic call lie upwards from the caller's sp, in 4 bytes each or else in whole aligned
// words. RISC-V's code generator puts a word on the stack once eight have filled the registers, so a call
// becomes one with eight undefined words and then the packed ones.
#include <inttypes.h>

#include "sw/tools/compiler/ir/module.h"

enum { HALF_BYTES = 4, WORD_BYTES = 8, HALF_BITS = 32, WORD_BITS = 64 };

#define COMPUTE(module, ...) ir_compute(module, lx_format((module)->work, __VA_ARGS__))

static uint64_t stack_bytes(ir_module* module, const char* type) {
  const uint64_t bits = ir_bits_of(type);
  if (bits == 0 || (*type == '<' && strstr(type, "ptr"))) {
    lx_refuse_construct(module->unit, ir_position(module), "a variadic argument of this type");
  }
  return bits <= HALF_BITS ? HALF_BYTES : lx_align_up(bits, WORD_BITS) / 8;
}

// Where an argument goes, if the one before it ends at `end`.
static uint64_t offset_after(uint64_t end, uint64_t bytes) {
  return lx_align_up(end, bytes == HALF_BYTES ? HALF_BYTES : WORD_BYTES);
}

static bool has_attribute(const ir_argument* argument, const char* prefix) {
  LX_EACH(attribute, argument->attributes) {
    if (lx_begins(*attribute, prefix)) return true;
  }
  return false;
}

// The argument's bits as an integer of `bytes`.
static const char* as_integer(ir_module* module, const ir_argument* argument, uint64_t bytes) {
  const uint64_t bits = ir_bits_of(argument->type);
  const char* value = argument->value;
  if (*argument->type != 'i')
    value = COMPUTE(module, "bitcast %s %s to i%" PRIu64, argument->type, value, bits);
  if (bits == 8 * bytes) return value;
  return COMPUTE(module, "%s i%" PRIu64 " %s to i%" PRIu64,
                 has_attribute(argument, "signext") ? "sext" : "zext", bits, value, 8 * bytes);
}

static void add_half(ir_module* module, ir_call* packed, const ir_argument* argument, bool is_upper) {
  const char* value = as_integer(module, argument, HALF_BYTES);
  if (!is_upper) {
    *LX_PUSH(module->work, packed->arguments) = (ir_argument){.type = "i32", .value = value};
    return;
  }
  ir_argument* word = &packed->arguments.items[packed->arguments.count - 1];
  const char* lower = COMPUTE(module, "zext i32 %s to i64", word->value);
  const char* widened = COMPUTE(module, "zext i32 %s to i64", value);
  const char* upper = COMPUTE(module, "shl i64 %s, 32", widened);
  *word = (ir_argument){.type = "i64", .value = COMPUTE(module, "or i64 %s, %s", lower, upper)};
}

static void add_words(ir_module* module, ir_call* packed, const ir_argument* argument, uint64_t bytes) {
  if (lx_is_one_of(argument->type, "ptr i64 double")) {
    ir_argument word = {.type = argument->type, .value = argument->value};
    if (has_attribute(argument, "byval(")) word.attributes = argument->attributes;  // the copy is still made
    *LX_PUSH(module->work, packed->arguments) = word;
    return;
  }
  const char* whole = as_integer(module, argument, bytes);
  for (uint64_t at = 0; at < bytes; at += WORD_BYTES) {
    const char* word = COMPUTE(module, "lshr i%" PRIu64 " %s, %" PRIu64, 8 * bytes, whole, 8 * at);
    if (bytes > WORD_BYTES) word = COMPUTE(module, "trunc i%" PRIu64 " %s to i64", 8 * bytes, word);
    *LX_PUSH(module->work, packed->arguments) = (ir_argument){.type = "i64", .value = word};
  }
}

static void fill_registers(ir_module* module, ir_call* packed, const ir_call* call, bool with_arguments) {
  unsigned filled = 0;
  for (size_t i = 0; with_arguments && i < call->arguments.count; i++) {
    *LX_PUSH(module->work, packed->arguments) = call->arguments.items[i];
    filled += ir_bits_of(call->arguments.items[i].type) > WORD_BITS ? 2 : 1;
  }
  for (; filled < LX_ARGUMENT_REGISTERS; filled++) {
    *LX_PUSH(module->work, packed->arguments) = (ir_argument){.type = "i64", .value = "undef"};
  }
}

void ir_pass_on_stack(ir_module* module, ir_call* call, bool also_in_registers) {
  ir_call packed = {0};
  fill_registers(module, &packed, call, also_in_registers);
  uint64_t end = 0;
  LX_EACH(argument, call->arguments) {
    const uint64_t bytes = stack_bytes(module, argument->type);
    if (bytes == HALF_BYTES) {
      add_half(module, &packed, argument, end % WORD_BYTES);
    } else {
      add_words(module, &packed, argument, bytes);
    }
    end = offset_after(end, bytes) + bytes;
  }
  call->arguments = packed.arguments;
}

// The empty asm keeps the code generator from taking the caller's sp to be a multiple of 16. The Linx
// compiler's code aligns it to 8.
void ir_load_named_arguments(ir_module* module, const ir_call* definition) {
  const char* stack = ir_compute(module, "call ptr @llvm.eh.dwarf.cfa(i32 0)");
  lx_put(module->work, &module->output, "  %%linx-arguments = call ptr asm \"\", \"=r,0\"(ptr %s)\n", stack);
  module->named_bytes = 0;
  LX_EACH(argument, definition->arguments) {
    const uint64_t bytes = stack_bytes(module, argument->type);
    const uint64_t offset = offset_after(module->named_bytes, bytes);
    const char* address = COMPUTE(module, "getelementptr i8, ptr %%linx-arguments, i64 %" PRIu64, offset);
    lx_put(module->work, &module->output, "  %s = load %s, ptr %s, align 4\n", argument->value,
           argument->type, address);
    module->named_bytes = offset + bytes;
  }
}

void ir_lower_va_start(ir_module* module, const ir_call* call) {
  const char* first =
      COMPUTE(module, "getelementptr i8, ptr %%linx-arguments, i64 %" PRIu64, module->named_bytes);
  lx_put(module->work, &module->output, "  store ptr %s, ptr %s\n", first, call->arguments.items[0].value);
}

// The line is "%name = va_arg ptr LIST, TYPE[, !dbg ...]".
void ir_lower_va_arg(ir_module* module) {
  const char* operation = strstr(module->line, " = va_arg ");
  const lx_pieces parts = lx_split_outside_brackets(module->work, operation + strlen(" = va_arg "), ',');
  const char* list = parts.items[0];
  const char* type = parts.items[1];
  const uint64_t bytes = stack_bytes(module, type);
  const char* address = COMPUTE(module, "load ptr, %s", list);
  if (bytes != HALF_BYTES) {
    const char* beyond = COMPUTE(module, "getelementptr i8, ptr %s, i64 7", address);
    address = COMPUTE(module, "call ptr @llvm.ptrmask.p0.i64(ptr %s, i64 -8)", beyond);
  }
  const char* next = COMPUTE(module, "getelementptr i8, ptr %s, i64 %" PRIu64, address, bytes);
  lx_put(module->work, &module->output, "  store ptr %s, %s\n%.*s = load %s, ptr %s, align 4\n", next, list,
         (int)(operation - module->line), module->line, type, address);
}
