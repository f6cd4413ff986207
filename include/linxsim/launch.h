// What an engine receives for one block, what it may ask of the CPU, and what it answers. Plain C.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  LX_LAUNCH_TILE_BYTES = 4096,
  LX_LAUNCH_INPUTS = 5,  // four named tiles and the accumulator
  LX_LAUNCH_OUTPUTS = 2,
  LX_LAUNCH_SCALARS = 12,
  LX_LAUNCH_DESTINATIONS = 4,
  LX_LAUNCH_REGISTERS = 24,
};

// The block start's type.
typedef enum {
  LX_LAUNCH_MPAR = 3,
  LX_LAUNCH_MSEQ,
  LX_LAUNCH_VPAR,
  LX_LAUNCH_VSEQ,
  LX_LAUNCH_TMA,
  LX_LAUNCH_CUBE,
  LX_LAUNCH_TEPL,
  LX_LAUNCH_FIXP,
} lx_launch_type;

enum { LX_TMA_LOAD = 0, LX_TMA_STORE = 1, LX_TMA_MOVE = 2 };
enum { LX_CUBE_MATMUL = 0, LX_CUBE_MATMUL_ACC = 2, LX_CUBE_ACCCVT = 8 };

// The block start's DataType field.
typedef enum {
  LX_DATA_FP64 = 0,
  LX_DATA_FP32 = 1,
  LX_DATA_FP16 = 2,
  LX_DATA_FP8 = 3,
  LX_DATA_BF16 = 6,
  LX_DATA_FPL8 = 7,
  LX_DATA_FP4 = 11,
  LX_DATA_FPL4 = 12,
  LX_DATA_INT64 = 16,
  LX_DATA_INT32 = 17,
  LX_DATA_INT16 = 18,
  LX_DATA_INT8 = 19,
  LX_DATA_INT4 = 20,
  LX_DATA_UINT64 = 24,
  LX_DATA_UINT32 = 25,
  LX_DATA_UINT16 = 26,
  LX_DATA_UINT8 = 27,
  LX_DATA_UINT4 = 28,
} lx_data_type;

// The width of an element, or 0 for a reserved type. Of two 4-bit elements the first is the low nibble.
static inline unsigned lx_data_bits(unsigned data_type) {
  static const uint8_t bits[] = {64, 32, 16, 8,  0, 0, 16, 8, 0, 0,  0,  4,  4, 0, 0,
                                 0,  64, 32, 16, 8, 4, 0,  0, 0, 64, 32, 16, 8, 4};
  return data_type < sizeof bits ? bits[data_type] : 0;
}

// TMA reads B.ARG as a layout in bits 2:0 and a padding in bits 4:3.
typedef enum {
  LX_LAYOUT_NORM,
  LX_LAYOUT_ND2NZ,
  LX_LAYOUT_ND2ZN,
  LX_LAYOUT_DN2NZ,
  LX_LAYOUT_DN2ZN
} lx_tile_layout;
typedef enum { LX_PAD_NULL, LX_PAD_ZERO, LX_PAD_MAX, LX_PAD_MIN } lx_tile_padding;

// B.ARG's named forms arrive as the number of their layout. NZ2DN.canon has none, and arrives as this.
enum { LX_ARGUMENT_NZ2DN = 32 };

// Descriptor families, and what is wrong with one, as a block format trap reports them.
typedef enum {
  LX_FAMILY_BLOCK,  // the block start, or the header as a whole
  LX_FAMILY_DIM,
  LX_FAMILY_TEXT,
  LX_FAMILY_ARG,
  LX_FAMILY_IOR,
  LX_FAMILY_IOT,
} lx_family;
typedef enum { LX_DETAIL_MISSING, LX_DETAIL_INVALID, LX_DETAIL_CONFLICT } lx_detail;

// The order of a tile's elements. A fractal is 16 rows of 32 bytes.
typedef enum {
  LX_ORDER_ROW_MAJOR,
  LX_ORDER_NZ,  // fractals column by column, and in each, elements row by row
  LX_ORDER_ZN,  // fractals row by row, and in each, elements column by column
} lx_tile_order;

typedef struct {
  uint32_t size;  // 0 for a tile that was never written
  // The accumulator and a tile of fractals keep these three with their bytes; others need not set them.
  uint16_t rows, columns;
  uint32_t data_type;
  uint8_t bytes[LX_LAUNCH_TILE_BYTES];  // zero from `size` on
  uint32_t order;                       // lx_tile_order
} lx_tile_value;

// Whatever the header leaves out is zero.
typedef struct {
  uint64_t bid;     // grows in program order within a thread
  uint8_t cmd_tag;  // the low eight bits of `bid`
  uint32_t core, thread;
  uint64_t pc;  // of the block start

  uint8_t type;                 // lx_launch_type
  uint16_t selector;            // Function, TileOpcode, or a vector block's Mode
  uint8_t data_type;            // lx_data_type
  uint8_t rounding;             // FCSR.RM
  bool strict;                  // the parameter tile.strict: refuse what only a default would make executable
  uint32_t families;            // bit lx_family is set when the header has such a descriptor
  uint32_t breakpoints_passed;  // EBREAKs that the body has already trapped at, and now runs through

  uint64_t dimensions[3];  // LB0 to LB2
  uint32_t argument;       // B.ARG
  uint32_t attributes;     // B.ATTR, as encoded
  uint64_t body;           // B.TEXT's address

  // B.IOR's sources and destinations in header order. The zero register takes no place in either.
  uint8_t scalar_count, destination_count;
  uint64_t scalars[LX_LAUNCH_SCALARS];
  uint8_t scalar_registers[LX_LAUNCH_SCALARS];  // where each came from; T and U are 24 and above
  uint8_t destinations[LX_LAUNCH_DESTINATIONS];
  uint64_t base, stride;  // the last B.IOR read as [base] or [stride, base]

  // Tiles in header order. The accumulator follows them for TMATMUL.ACC, ACCCVT and a TMOV with no source.
  uint8_t input_count, output_count;
  bool reads_accumulator;                    // it is inputs[input_count - 1]
  bool writes_accumulator;                   // it is output 0
  uint32_t output_sizes[LX_LAUNCH_OUTPUTS];  // TSTORE has no output, and the size that it names is the first
  lx_tile_value inputs[LX_LAUNCH_INPUTS];
} lx_launch;

static inline bool lx_launch_has(const lx_launch* launch, lx_family family) {
  return (launch->families >> family) & 1U;
}

typedef enum {
  LX_FAULT_NONE,
  LX_FAULT_FORMAT,      // E_BLOCK(EC_BLOCKFMT); see lx_refuse_block()
  LX_FAULT_ILLEGAL,     // E_INST(EC_ILLEGAL); the argument is the address of a body's instruction
  LX_FAULT_BODY_FETCH,  // E_BLOCK(EC_BFETCH); the argument is the address
  LX_FAULT_ACCESS,      // a call to the host failed; the host sets this, and knows the trap
  LX_FAULT_BREAKPOINT,  // the argument is the address of an EBREAK in the body
} lx_fault;

// An engine finds it cleared, and each output zeroed and sized. After a fault nothing of it is committed.
typedef struct {
  lx_fault fault;
  uint64_t fault_argument;
  uint64_t work;           // in the engine's own unit; its throughput turns this into cycles
  uint32_t register_mask;  // bit n: `registers[n]` is written to GPR n
  uint64_t registers[LX_LAUNCH_REGISTERS];
  lx_tile_value outputs[LX_LAUNCH_OUTPUTS];
} lx_result;

static inline void lx_set_result_register(lx_result* result, unsigned index, uint64_t value) {
  if (index == 0 || index >= LX_LAUNCH_REGISTERS) return;
  result->register_mask |= 1U << index;
  result->registers[index] = value;
}

// These two return false, so that a failing function can end with them.
static inline bool lx_fail_block(lx_result* result, lx_fault fault, uint64_t argument) {
  result->fault = fault;
  result->fault_argument = argument;
  return false;
}

static inline bool lx_refuse_block(lx_result* result, lx_family family, lx_detail detail) {
  return lx_fail_block(result, LX_FAULT_FORMAT, (uint64_t)detail << 8 | (uint64_t)family);
}

typedef struct {
  uint64_t address;  // goes through the IOMMU
  void* data;
  size_t size;
} lx_span;

// The CPU, as a block sees it. Calls may let simulated time pass. False means that the block has faulted or
// was cancelled: the result already says so, and the engine only has to return.
typedef struct {
  void* context;
  // The instruction at `pc`, through the CPU's own translation.
  bool (*fetch)(void* context, uint64_t pc, uint64_t* bits);
  // The spans of one call overlap on the bus. It waits for permission if reading early could do harm.
  bool (*read)(void* context, const lx_span* spans, size_t count);
  // Waits for permission and translates every span before it writes any. A block that writes in one call,
  // after all else that can fail, therefore leaves no trace when it faults.
  bool (*write)(void* context, const lx_span* spans, size_t count);
  // Waits for permission, then reads a GPR as the blocks before this one left it.
  bool (*read_register)(void* context, unsigned index, uint64_t* value);
  // Waits for permission, then keeps every other writer out of memory until the block's function returns.
  bool (*lock_memory)(void* context);
  // Returns true once the block is the oldest and cannot be cancelled. Call it before any other side effect.
  bool (*await_permission)(void* context);
} lx_engine_host;
