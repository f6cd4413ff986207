// Every parameter of a CPU, declared once. The configuration struct, `linxsim params`, configuration files
// and the reference docs all come from these lists.
//
// X(name, kind, default, minimum, maximum, source, description), where kind is NUMBER, POWER_OF_TWO or FLAG.
// The structs and their members are the interface. The LX_*PARAM* macros are not, and may change.
#pragma once

#include <stdint.h>

// clang-format off
#define LX_CORE_PARAMS(X) \
  X(threads, NUMBER, 1, 1, 4, "assumed", "Hardware threads. Each has its own IB, ROB, BROB, registers and load and store queues") \
  X(fetch_width, NUMBER, 4, 1, 8, "contract", "Instructions that F3 delivers a cycle") \
  X(dispatch_width, NUMBER, 4, 1, 8, "contract", "Micro-ops in a decode, rename and dispatch group") \
  X(issue_width, NUMBER, 4, 1, 8, "contract", "Micro-ops picked a cycle over all queues") \
  X(commit_width, NUMBER, 4, 1, 8, "contract", "Micro-ops retired a cycle") \
  X(ib_entries, NUMBER, 32, 2, 256, "upstream RTL", "Instruction buffer entries") \
  X(rob_entries, NUMBER, 64, 2, 1024, "upstream RTL", "Reorder buffer entries") \
  X(brob_entries, POWER_OF_TWO, 128, 2, 1024, "contract", "Block reorder buffer entries") \
  X(bisq_entries, NUMBER, 16, 1, 128, "upstream RTL", "Engine blocks between decode and completion") \
  X(p_tags, NUMBER, 64, 26, 1024, "upstream RTL", "Physical registers for the GPRs, of which 24 hold committed values") \
  X(t_tags, NUMBER, 32, 6, 512, "assumed", "Entries of the T FIFO, of which 4 hold committed values") \
  X(u_tags, NUMBER, 32, 6, 512, "assumed", "Entries of the U FIFO, of which 4 hold committed values") \
  X(mapq_entries, NUMBER, 32, 2, 1024, "later upstream RTL", "Speculative GPR renames") \
  X(iq_entries, NUMBER, 32, 2, 256, "upstream RTL", "Entries of each of the eight issue queues") \
  X(iq_write_ports, NUMBER, 2, 1, 8, "contract", "Micro-ops that an issue queue takes a cycle") \
  X(iq_picks, NUMBER, 1, 1, 4, "contract", "Micro-ops that an issue queue picks a cycle") \
  X(read_ports, NUMBER, 3, 3, 24, "contract", "Read ports of the integer register file") \
  X(alu_latency, NUMBER, 1, 1, 1000, "contract", "Latency of integer, compare and SETC operations") \
  X(multiply_latency, NUMBER, 3, 1, 1000, "assumed", "Latency of a multiply, which is pipelined") \
  X(divide_latency, NUMBER, 12, 1, 1000, "assumed", "Latency of a divide; the divider is iterative and takes one at a time") \
  X(float_latency, NUMBER, 4, 1, 1000, "assumed", "Latency of a floating-point operation, which is pipelined") \
  X(float_divide_latency, NUMBER, 16, 1, 1000, "assumed", "Latency of FDIV, FSQRT, FRECIP and FEXP, one at a time") \
  X(strict_calls, FLAG, 0, 0, 1, "assumed", "Trap on a call with no SETRET, which the compiler emits for a function that does not return") \
  X(user_reaches_banks, FLAG, 0, 0, 1, "assumed", "Let ACR2 read and write every ring's system registers, as upstream's tests do and the manual forbids") \
  X(check_invariants, FLAG, 0, 0, 1, "assumed", "Check the pipeline's invariants after every cycle; it changes no result") \
  X(watchdog_cycles, NUMBER, 200000, 0, 1000000000, "upstream runner", "Cycles with no retirement and no engine at work that count as a deadlock; 0 is off")

#define LX_BRANCH_PARAMS(X) \
  X(dynamic, FLAG, 0, 0, 1, "contract", "Predict with gshare if branch.predictor is left at static") \
  X(redirect_at_resolve, FLAG, 0, 0, 1, "contract", "Redirect when a block's exit is known, before its boundary retires") \
  X(counters, POWER_OF_TWO, 4096, 1, 1048576, "assumed", "Two-bit counters of gshare or of TAGE's base table; each tagged table has a quarter as many entries") \
  X(history_bits, NUMBER, 8, 0, 20, "assumed", "Global history bits that index gshare's counters") \
  X(btb_entries, POWER_OF_TWO, 256, 1, 65536, "assumed", "Targets kept for indirect blocks, and entries of TAGE's next-bundle table") \
  X(return_stack_entries, POWER_OF_TWO, 16, 1, 64, "assumed", "Depth of the return stack")

#define LX_ICACHE_PARAMS(X) \
  X(size, POWER_OF_TWO, 8192, 64, 16777216, "upstream RTL", "I-cache bytes") \
  X(ways, POWER_OF_TWO, 4, 1, 32, "upstream RTL", "I-cache ways") \
  X(line_bytes, POWER_OF_TWO, 64, 16, 256, "upstream RTL", "I-cache line") \
  X(bundle_bytes, POWER_OF_TWO, 16, 8, 32, "upstream RTL", "Bytes that F1 reads a cycle") \
  X(ecc_error_lookup, NUMBER, 0, 0, 4294967295, "assumed", "Inject an ECC error into this I-cache hit, counted from 1; 0 is none")

#define LX_DCACHE_PARAMS(X) \
  X(size, POWER_OF_TWO, 32768, 64, 16777216, "assumed", "D-cache bytes, in lines of 64") \
  X(ways, POWER_OF_TWO, 8, 1, 32, "assumed", "D-cache ways") \
  X(misses, NUMBER, 8, 1, 64, "assumed", "Line refills outstanding") \
  X(ownership, FLAG, 0, 0, 1, "assumed", "A core must own a line to write it. Atomics hit in a line that it owns, and cores take turns at one that they share") \
  X(transfer_latency, NUMBER, 20, 0, 1000000, "assumed", "With dcache.ownership, cycles to take a line from other cores")

#define LX_LSU_PARAMS(X) \
  X(width, NUMBER, 1, 1, 2, "contract", "Loads and store addresses that start a cycle") \
  X(liq_entries, NUMBER, 32, 2, 512, "contract", "Loads between decode and retirement (LIQ, and LHQ once they hit)") \
  X(stq_entries, NUMBER, 32, 2, 512, "upstream RTL", "Stores between decode and the committed-store buffer") \
  X(store_lines, NUMBER, 16, 2, 128, "upstream RTL", "Lines of 64 bytes in the committed-store buffer") \
  X(store_merge_cycles, NUMBER, 16, 0, 1000, "assumed", "Cycles that the youngest committed line waits for more stores") \
  X(miss_at_e5, FLAG, 0, 0, 1, "contract", "A load's miss becomes visible at E5 in place of E4") \
  X(selective_drain, FLAG, 0, 0, 1, "assumed", "A system operation that needs nothing from older stores, such as SSRGET, does not wait for them to drain")

#define LX_MMU_PARAMS(X) \
  X(itlb_entries, POWER_OF_TWO, 32, 2, 4096, "assumed", "Instruction TLB entries of each thread") \
  X(dtlb_entries, POWER_OF_TWO, 64, 2, 4096, "assumed", "Data TLB entries of each thread")

#define LX_BUS_PARAMS(X) \
  X(nonblocking, FLAG, 0, 0, 1, "assumed", "Use nb_transport in place of b_transport") \
  X(dmi, FLAG, 1, 0, 1, "assumed", "Ask targets for direct memory pointers") \
  X(outstanding, NUMBER, 16, 1, 1024, "assumed", "Transactions in flight at once")

#define LX_TILE_PARAMS(X) \
  X(strict, FLAG, 0, 0, 1, "assumed", "Trap when a header lacks a descriptor that the manual calls mandatory") \
  X(bytes_per_cycle, NUMBER, 512, 1, 65536, "later upstream design", "Bytes that one port of the tile register file (TMU) moves a cycle") \
  X(capacity, NUMBER, 1048576, 139264, 1073741824, "later upstream design", "Bytes of the tile register file, shared evenly by the threads; a block waits for room for its outputs") \
  X(banks, NUMBER, 8, 1, 64, "later upstream design", "Banks of the tile register file, each of which moves tile.bytes_per_cycle, read or written") \
  X(read_ports, NUMBER, 1, 1, 16, "assumed", "Tiles that are read at once") \
  X(write_ports, NUMBER, 1, 1, 16, "assumed", "Tiles that are written at once") \
  X(bus_latency, NUMBER, 1, 0, 1000000, "assumed", "Cycles that a launch, and a response, spend on the engine bus")

#define LX_PARAM_GROUPS(GROUP) \
  GROUP(core, LX_CORE_PARAMS) \
  GROUP(branch, LX_BRANCH_PARAMS) \
  GROUP(icache, LX_ICACHE_PARAMS) \
  GROUP(dcache, LX_DCACHE_PARAMS) \
  GROUP(lsu, LX_LSU_PARAMS) \
  GROUP(mmu, LX_MMU_PARAMS) \
  GROUP(bus, LX_BUS_PARAMS) \
  GROUP(tile, LX_TILE_PARAMS)

#define LX_PARAM_FIELD(name, ...) uint32_t name;
#define LX_PARAM_GROUP(group, LIST) struct { LIST(LX_PARAM_FIELD) } group;
// clang-format on

typedef struct {
  LX_PARAM_GROUPS(LX_PARAM_GROUP)
} lx_params;
