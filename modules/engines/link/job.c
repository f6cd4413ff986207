// Turns a header's descriptors into a launch. What an operation makes of its operands is its engine's to
// check.
#include "modules/engines/link/job.h"

#include <string.h>

#include "modules/isa/system/body_breakpoint.h"
#include "modules/isa/table/form.h"

_Static_assert((int)LX_LAUNCH_MPAR == LX_BLOCK_MPAR && (int)LX_LAUNCH_FIXP == LX_BLOCK_FIXP, "block types");
_Static_assert((int)LX_LAUNCH_TILE_BYTES == LX_TILE_CAPACITY && (int)LX_LAUNCH_REGISTERS == LX_GPR_COUNT &&
                   (int)LX_LAUNCH_INPUTS == LX_MAX_JOB_INPUTS && (int)LX_LAUNCH_OUTPUTS == LX_MAX_JOB_OUTPUTS,
               "the public limits are the model's");

enum { NO_DESTINATION = 7, SMALLEST_SIZE_CODE = 5, LARGEST_SIZE_CODE = 8, LAST_STANDARD_TEPL = 0x2A };
enum { STRICT_VECTOR_INPUTS = 3 };
enum {
  DIM = 1 << LX_FAMILY_DIM,
  TEXT = 1 << LX_FAMILY_TEXT,
  ARG = 1 << LX_FAMILY_ARG,
  IOR = 1 << LX_FAMILY_IOR,
  IOT = 1 << LX_FAMILY_IOT,
};

// The operations that the manual defines. Any other is left to whichever engine it is routed to.
typedef enum { CUSTOM, VECTOR, TLOAD, TSTORE, TMOV, MATMUL, ACCCVT, TEPL } operation;

static const struct {
  uint8_t needed, mandatory;  // families: always, and with tile.strict
} RULES[] = {
    [CUSTOM] = {0, 0},
    [VECTOR] = {TEXT, TEXT | DIM},
    [TLOAD] = {IOT | IOR, ARG | IOT | IOR},
    [TSTORE] = {IOT | IOR, ARG | IOT | IOR},
    [TMOV] = {IOT, IOT},
    [MATMUL] = {IOT, ARG | IOT | DIM},
    [ACCCVT] = {IOT, ARG | IOT | IOR | DIM},
    [TEPL] = {IOT, IOT | DIM},
};

typedef struct {
  lx_job_shape* shape;
  lx_launch* launch;
  lx_trap* trap;
  bool saw_last;  // of the tile descriptors
} reader;

static bool refuse(reader* r, lx_family family, lx_detail detail) {
  return lx_raise(r->trap, LX_TRAP_BLOCK, LX_CAUSE_BLOCK_FORMAT, (uint64_t)detail << 8 | family);
}

// Aliases such as BSTART.TLOAD fix the selector, and so have no field to read it from.
static void read_block_start(const lx_header* header, lx_launch* launch) {
  lx_insn insn;
  lx_decode(header->raw, header->pc, &insn);
  launch->pc = header->pc;
  launch->type = insn.block_type;
  launch->data_type = (uint8_t)lx_field(insn.form, insn.raw, "DataType");
  if (launch->type <= LX_LAUNCH_VSEQ) {
    launch->selector = (uint16_t)lx_field(insn.form, insn.raw, "Mode");
  } else {
    launch->selector = launch->type == LX_LAUNCH_TEPL ? (insn.raw >> 15) & 0x3FF : (insn.raw >> 20) & 0x1F;
  }
}

static operation operation_of(const lx_launch* launch) {
  const unsigned selector = launch->selector;
  switch (launch->type) {
    case LX_LAUNCH_TMA: return selector <= LX_TMA_MOVE ? (operation)(TLOAD + selector) : CUSTOM;
    case LX_LAUNCH_CUBE:
      if (selector == LX_CUBE_MATMUL || selector == LX_CUBE_MATMUL_ACC) return MATMUL;
      return selector == LX_CUBE_ACCCVT ? ACCCVT : CUSTOM;
    case LX_LAUNCH_TEPL: return selector <= LAST_STANDARD_TEPL ? TEPL : CUSTOM;
    case LX_LAUNCH_FIXP: return CUSTOM;
    default: return VECTOR;
  }
}

// The named forms number their layouts differently from `B.ARG format`.
static uint32_t argument_of(const lx_insn* insn) {
  int64_t format;
  if (lx_form_field(insn->form, insn->raw, "format", &format)) return (uint32_t)format;
  switch ((insn->raw >> 7) & 0x1F) {
    case 0: return LX_LAYOUT_NORM;
    case 3: return LX_LAYOUT_ND2ZN;
    case 8: return LX_LAYOUT_DN2ZN;
    case 9: return LX_LAYOUT_DN2NZ;
    default: return LX_ARGUMENT_NZ2DN;
  }
}

static bool read_scalars(reader* r, const lx_op* op, const uint64_t values[3]) {
  lx_launch* launch = r->launch;
  for (unsigned i = 0; i < 3; ++i) {
    if (op->src[i] == LX_REG_ZERO) continue;
    if (launch->scalar_count == LX_LAUNCH_SCALARS) return refuse(r, LX_FAMILY_IOR, LX_DETAIL_INVALID);
    launch->scalar_registers[launch->scalar_count] = op->src[i];
    launch->scalars[launch->scalar_count++] = values[i];
  }
  const bool has_stride = op->src[1] != LX_REG_ZERO;
  launch->base = values[has_stride];
  launch->stride = has_stride ? values[0] : 0;

  const unsigned destination = op->aux[0];
  if (destination == LX_REG_ZERO) return true;
  if (destination >= LX_GPR_COUNT || launch->destination_count == LX_LAUNCH_DESTINATIONS) {
    return refuse(r, LX_FAMILY_IOR, LX_DETAIL_INVALID);
  }
  launch->destinations[launch->destination_count++] = (uint8_t)destination;
  return true;
}

// From a size code or a count of bytes; 0 if it is neither.
static uint32_t tile_bytes(uint64_t size) {
  for (unsigned code = SMALLEST_SIZE_CODE; code <= LARGEST_SIZE_CODE; ++code) {
    if (size == code || size == 16U << code) return 16U << code;
  }
  return 0;
}

static bool add_output(reader* r, unsigned hand, uint32_t bytes) {
  lx_job_shape* shape = r->shape;
  if (hand > LX_HAND_ACCUMULATOR || !bytes) return refuse(r, LX_FAMILY_IOT, LX_DETAIL_INVALID);
  if (shape->output_count == LX_MAX_JOB_OUTPUTS || (hand == LX_HAND_ACCUMULATOR && shape->output_count)) {
    return refuse(r, LX_FAMILY_IOT, LX_DETAIL_CONFLICT);
  }
  r->launch->writes_accumulator |= hand == LX_HAND_ACCUMULATOR;
  r->launch->output_sizes[shape->output_count] = bytes;
  shape->output_hands[shape->output_count++] = (uint8_t)hand;
  return true;
}

static bool read_tiles(reader* r, const lx_insn* insn, uint64_t size_register) {
  static const char* const absent[] = {"S0V", "S1V"};
  static const char* const source[] = {"SrcTile0", "SrcTile1"};
  const lx_op* op = &insn->ops[0];
  lx_job_shape* shape = r->shape;
  if (r->saw_last && r->launch->strict) return refuse(r, LX_FAMILY_IOT, LX_DETAIL_CONFLICT);
  r->saw_last = op->aux[0];
  for (unsigned i = 0; i < 2; ++i) {
    if (lx_field(insn->form, insn->raw, absent[i])) continue;
    // The last place is the accumulator's.
    if (shape->input_count == LX_MAX_JOB_INPUTS - 1) return refuse(r, LX_FAMILY_IOT, LX_DETAIL_CONFLICT);
    shape->input_ids[shape->input_count++] = (uint8_t)lx_field(insn->form, insn->raw, source[i]);
  }
  const unsigned hand = (unsigned)lx_field(insn->form, insn->raw, "DstTile");
  const bool names_no_size = op->code == LX_OP_B_IOTI ? op->imm == 0 : op->src[0] == LX_REG_ZERO;
  if (hand == NO_DESTINATION || (hand == 0 && names_no_size)) return true;
  return add_output(r, hand, tile_bytes(op->code == LX_OP_B_IOTI ? (uint64_t)op->imm : size_register));
}

static bool read_descriptor(reader* r, const lx_descriptor* descriptor) {
  lx_launch* launch = r->launch;
  lx_insn insn;
  lx_decode(descriptor->raw, descriptor->pc, &insn);
  const lx_op* op = &insn.ops[0];
  switch (op->code) {
    case LX_OP_B_DIM:
      launch->families |= DIM;
      if (op->aux[0] >= LX_LOOP_LEVELS) return refuse(r, LX_FAMILY_DIM, LX_DETAIL_INVALID);
      launch->dimensions[op->aux[0]] = descriptor->sources[0] + (uint64_t)op->imm;
      return true;
    case LX_OP_B_TEXT:
      if (launch->families & TEXT) return refuse(r, LX_FAMILY_TEXT, LX_DETAIL_CONFLICT);
      launch->families |= TEXT;
      launch->body = (uint64_t)op->imm;
      return true;
    case LX_OP_B_ARG:
      launch->families |= ARG;
      launch->argument = argument_of(&insn);
      return true;
    case LX_OP_EBREAK:
      launch->breakpoints_passed = (uint32_t)descriptor->sources[LX_BREAKPOINT_COUNT];
      return true;
    case LX_OP_B_ATTR: launch->attributes = (uint32_t)insn.raw; return true;
    case LX_OP_B_IOR: launch->families |= IOR; return read_scalars(r, op, descriptor->sources);
    case LX_OP_B_IOT:
    case LX_OP_B_IOTI: launch->families |= IOT; return read_tiles(r, &insn, descriptor->sources[0]);
    default: return true;  // B.HINT and B.IOD change no result
  }
}

// Upstream's own tests run TMA and vector headers that describe no work.
static bool is_empty(const lx_launch* launch, operation op) {
  if (launch->strict) return false;
  if (op == VECTOR) return launch->families == 0;
  return launch->type == LX_LAUNCH_TMA && op != CUSTOM && (launch->families & ~TEXT) == 0;
}

static unsigned distinct_inputs(const lx_job_shape* shape) {
  uint32_t named = 0;
  for (unsigned i = 0; i < shape->input_count; ++i) named |= 1U << shape->input_ids[i];
  return (unsigned)__builtin_popcount(named);
}

static bool check_families(reader* r, operation op) {
  static const lx_family by_priority[] = {LX_FAMILY_ARG, LX_FAMILY_TEXT, LX_FAMILY_IOT, LX_FAMILY_IOR,
                                          LX_FAMILY_DIM};
  const lx_launch* launch = r->launch;
  const unsigned missing = (launch->strict ? RULES[op].mandatory : RULES[op].needed) & ~launch->families;
  for (unsigned i = 0; i < sizeof by_priority / sizeof *by_priority; ++i) {
    if (missing & (1U << by_priority[i])) return refuse(r, by_priority[i], LX_DETAIL_MISSING);
  }
  if (!launch->strict || op == CUSTOM) return true;
  if (op != VECTOR) return !(launch->families & TEXT) || refuse(r, LX_FAMILY_TEXT, LX_DETAIL_CONFLICT);
  return (distinct_inputs(r->shape) <= STRICT_VECTOR_INPUTS && r->shape->output_count <= 1) ||
         refuse(r, LX_FAMILY_IOT, LX_DETAIL_CONFLICT);
}

static bool complete_tile_operands(reader* r, operation op) {
  lx_job_shape* shape = r->shape;
  lx_launch* launch = r->launch;
  if (op == MATMUL && !shape->output_count) add_output(r, LX_HAND_ACCUMULATOR, LX_TILE_CAPACITY);
  if (op != CUSTOM && launch->writes_accumulator != (op == MATMUL)) {
    return refuse(r, LX_FAMILY_IOT, LX_DETAIL_INVALID);
  }
  if (op != CUSTOM && op != VECTOR && shape->output_count > 1) {
    return refuse(r, LX_FAMILY_IOT, LX_DETAIL_CONFLICT);
  }
  if (op == TSTORE) shape->output_count = 0;  // its "destination" only names a size
  launch->reads_accumulator = op == ACCCVT || (op == MATMUL && launch->selector == LX_CUBE_MATMUL_ACC) ||
                              (op == TMOV && !shape->input_count);
  if (launch->reads_accumulator) shape->input_ids[shape->input_count++] = LX_TILE_ACCUMULATOR;
  launch->input_count = shape->input_count;
  launch->output_count = shape->output_count;
  return true;
}

bool lx_job_form(const lx_header* header, bool strict, lx_job* job, lx_trap* trap) {
  lx_launch* launch = &job->launch;
  memset(launch, 0, offsetof(lx_launch, inputs));
  launch->strict = strict;
  read_block_start(header, launch);
  job->shape = (lx_job_shape){.type = launch->type, .selector = launch->selector};
  job->started_at = job->responded_at = UINT64_MAX;
  job->faulted = job->kept_inside = false;
  job->accumulator_bid = 0;
  job->register_mask = 0;
  job->writes_done_at = 0;
  job->early_reads.count = 0;

  reader r = {&job->shape, launch, trap, false};
  for (unsigned i = 0; i < header->count; ++i) {
    if (!read_descriptor(&r, &header->descriptors[i])) return false;
  }
  const operation op = operation_of(launch);
  if (is_empty(launch, op)) return true;
  const bool is_kernel = launch->type == LX_LAUNCH_MPAR || launch->type == LX_LAUNCH_MSEQ;
  job->shape.needs_engine = true;
  job->shape.reads_memory = op == TLOAD || is_kernel;
  job->shape.writes_memory = op == TSTORE || is_kernel;
  return check_families(&r, op) && complete_tile_operands(&r, op);
}

void lx_job_gather(lx_job* job, lx_tile_file* tiles) {
  for (unsigned i = 0; i < job->shape.input_count; ++i) {
    job->inputs[i] = *lx_tile_at(tiles, job->shape.input_ids[i]);
  }
}

void lx_job_commit(const lx_job* job, lx_hart* hart) {
  for (unsigned i = 0; i < job->shape.output_count; ++i) {
    *lx_tile_push(&hart->tiles, job->shape.output_hands[i]) = job->outputs[i];
  }
  for (unsigned index = 1; index < LX_GPR_COUNT; ++index) {
    if ((job->register_mask >> index) & 1U) lx_write_register(hart, index, job->registers[index]);
  }
}
