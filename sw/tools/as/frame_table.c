// The .cfi_ directives, and the .debug_frame that they describe. Nothing unwinds at run time, so there is no
// .eh_frame.
#include "modules/isa/syntax/print.h"
#include "sw/tools/as/dwarf.h"
#include "sw/tools/elf/dwarf.h"

// Call frame instructions. Code and data are both counted in bytes, and offsets are signed.
enum {
  ADVANCE_4 = 0x04,
  RESTORE = 0x06,
  UNDEFINED,
  SAME_VALUE,
  REGISTER,
  REMEMBER_STATE,
  RESTORE_STATE,
  CFA_REGISTER = 0x0D,
  OFFSET = 0x11,
  CFA,
  CFA_OFFSET,
  VALUE_OFFSET = 0x15,
  ADVANCE = 0x40,
  RAW_BYTE = 0x100,  // of .cfi_escape
  RELATIVE = 0x200,  // a directive's offset counts from the CFA's register
};

typedef struct {
  as_place place;
  int opcode;
  int64_t reg, operand;
} rule;

typedef struct as_frame {
  as_place start, end;
  LX_LIST(rule) rules;
  int64_t cfa_offset;
  LX_LIST(int64_t) remembered_offsets;
} as_frame;

static void begin_frame(assembler* as, int unused) {
  as->frame = LX_NEW(as->work, as_frame, 1);
  as->frame->start = as->frame->end = as_here(as);
  *LX_PUSH(as->work, as->frames) = as->frame;
  as_skip_rest(as, unused);
}

static as_frame* open_frame(assembler* as) {
  if (!as->frame) as_fail_at(as, &as->origin, "no .cfi_startproc comes before this");
  if (as->frame->start.section != as->section.current)
    as_fail_at(as, &as->origin, "this is not in the section of its .cfi_startproc");
  return as->frame;
}

static void end_frame(assembler* as, int unused) {
  (void)unused;
  open_frame(as)->end = as_here(as);
  as->frame = NULL;
}

// A register's name, or its DWARF number.
static int64_t take_register(assembler* as) {
  if (isdigit((unsigned char)as_peek(as))) return as_take_constant(as, "the register", 0, UINT16_MAX);
  const char* at = as->at;
  const char* name = as_take_name(as, "a register");
  const as_symbol* alias = as_find_symbol(as, name, strlen(name));
  if (alias && alias->register_name) name = alias->register_name;
  if (strcasecmp(name, "fp") == 0) name = "s0";
  for (unsigned gpr = 0; gpr < LX_GPR_COUNT; gpr++) {
    if (strcasecmp(name, lx_register_name(gpr)) == 0) return lx_dwarf_register(gpr);
  }
  AS_FAIL(as, at, "'%s' is not a register", name);
}

static bool has_offset(int opcode) { return opcode >= OFFSET && opcode <= VALUE_OFFSET; }

static bool has_register(int opcode) {
  return opcode != CFA_OFFSET && opcode != REMEMBER_STATE && opcode != RESTORE_STATE;
}

static void add_rule(assembler* as, int variant) {
  as_frame* frame = open_frame(as);
  rule added = {.place = as_here(as), .opcode = variant & ~RELATIVE};
  if (has_register(added.opcode)) added.reg = take_register(as);
  if (has_register(added.opcode) && (has_offset(added.opcode) || added.opcode == REGISTER))
    as_expect(as, ',');
  if (added.opcode == REGISTER) added.operand = take_register(as);
  if (has_offset(added.opcode)) added.operand = as_take_constant(as, "the offset", INT32_MIN, UINT32_MAX);
  if (variant & RELATIVE) added.operand += added.opcode == OFFSET ? -frame->cfa_offset : frame->cfa_offset;
  if (added.opcode == CFA || added.opcode == CFA_OFFSET) frame->cfa_offset = added.operand;
  if (added.opcode == REMEMBER_STATE) *LX_PUSH(as->work, frame->remembered_offsets) = frame->cfa_offset;
  if (added.opcode == RESTORE_STATE) {
    if (frame->remembered_offsets.count == 0)
      as_fail_at(as, &as->origin, "no .cfi_remember_state comes before this");
    frame->cfa_offset = frame->remembered_offsets.items[--frame->remembered_offsets.count];
  }
  *LX_PUSH(as->work, frame->rules) = added;
}

static void escape(assembler* as, int unused) {
  (void)unused;
  as_frame* frame = open_frame(as);
  do {
    const int64_t byte = as_take_constant(as, "the byte", 0, UINT8_MAX);
    *LX_PUSH(as->work, frame->rules) = (rule){as_here(as), RAW_BYTE, 0, byte};
  } while (as_accept(as, ','));
}

// The other .cfi_ directives concern exceptions, and are passed over.
const as_directive as_frame_directives[] = {
    {".cfi_startproc", begin_frame, 0},
    {".cfi_endproc", end_frame, 0},
    {".cfi_def_cfa", add_rule, CFA},
    {".cfi_def_cfa_register", add_rule, CFA_REGISTER},
    {".cfi_def_cfa_offset", add_rule, CFA_OFFSET},
    {".cfi_adjust_cfa_offset", add_rule, CFA_OFFSET | RELATIVE},
    {".cfi_offset", add_rule, OFFSET},
    {".cfi_rel_offset", add_rule, OFFSET | RELATIVE},
    {".cfi_val_offset", add_rule, VALUE_OFFSET},
    {".cfi_register", add_rule, REGISTER},
    {".cfi_restore", add_rule, RESTORE},
    {".cfi_undefined", add_rule, UNDEFINED},
    {".cfi_same_value", add_rule, SAME_VALUE},
    {".cfi_remember_state", add_rule, REMEMBER_STATE},
    {".cfi_restore_state", add_rule, RESTORE_STATE},
    {".cfi_escape", escape, 0},
    {NULL, NULL, 0},
};

static void write_rule(assembler* as, const rule* each) {
  as_emit_integer(as, (uint64_t)(each->opcode == RAW_BYTE ? each->operand : each->opcode), 1);
  if (each->opcode == RAW_BYTE) return;
  if (has_register(each->opcode)) as_emit_leb(as, AS_ULEB, each->reg);
  if (each->opcode == REGISTER) as_emit_leb(as, AS_ULEB, each->operand);
  if (has_offset(each->opcode)) as_emit_leb(as, AS_SLEB, each->operand);
}

// Padded with instructions that do nothing.
static void end_entry(assembler* as, uint64_t entry) {
  as_emit(as, NULL, -as->section.current->fixed_bytes % sizeof(uint64_t));
  as_end_record(as, entry);
}

// Version 1 with no augmentation. On entry the frame is empty, and ra holds the return address.
static void write_common_entry(assembler* as) {
  const uint8_t ra = (uint8_t)lx_dwarf_register(LX_REG_RA);
  const uint8_t sp = (uint8_t)lx_dwarf_register(LX_REG_SP);
  const uint8_t contents[] = {0xFF, 0xFF, 0xFF, 0xFF, 1, 0, 1, 1, ra, CFA, sp, 0, SAME_VALUE, ra};
  const uint64_t entry = as_begin_record(as);
  as_emit(as, contents, sizeof contents);
  end_entry(as, entry);
}

static void write_frame(assembler* as, const as_frame* frame, as_place common_entry) {
  const uint64_t entry = as_begin_record(as);
  uint64_t offset = as_offset(frame->start);
  as_emit_address(as, common_entry, sizeof(uint32_t));
  as_emit_address(as, frame->start, sizeof(uint64_t));
  as_emit_integer(as, as_offset(frame->end) - offset, sizeof(uint64_t));
  LX_EACH(each, frame->rules) {
    const uint64_t distance = as_offset(each->place) - offset;
    if (distance >= ADVANCE) {
      as_emit_integer(as, ADVANCE_4 | distance << 8, 1 + sizeof(uint32_t));
    } else if (distance) {
      as_emit_integer(as, ADVANCE | distance, 1);
    }
    offset += distance;
    write_rule(as, each);
  }
  end_entry(as, entry);
}

void as_write_frame_table(assembler* as) {
  if (as->frames.count == 0) return;
  as->section.current = as_section_named(as, ".debug_frame", NULL);
  const as_place common_entry = as_here(as);
  write_common_entry(as);
  LX_EACH(frame, as->frames) write_frame(as, *frame, common_entry);
}
