// Every counter of a CPU, declared once: X(group, name, description). All only grow, so a window of a run
// is the difference of two readings.
#pragma once

#include <stdint.h>

// clang-format off
// Each retire slot of each cycle in cycle mode goes to exactly one of these.
#define LX_SLOT_COUNTERS(X) \
  X(slots, retiring, "Retire slots that retired a micro-op") \
  X(slots, front_end, "Retire slots lost because fetch delivered too little") \
  X(slots, bad_speculation, "Retire slots lost refilling after a misprediction or a nuke") \
  X(slots, core, "Retire slots lost to dependences, execution units and serialising instructions") \
  X(slots, memory, "Retire slots lost waiting for a load, a device or room for a store") \
  X(slots, engine_tma, "Retire slots lost waiting for a TMA block") \
  X(slots, engine_cube, "Retire slots lost waiting for a CUBE block") \
  X(slots, engine_tau, "Retire slots lost waiting for a TAU block") \
  X(slots, engine_vec, "Retire slots lost waiting for a VEC block") \
  X(slots, idle, "Retire slots in which every thread slept in a wait instruction")

// One for each lx_holder, in its order.
#define LX_HOLDER_COUNTERS(X, group, lead) \
  X(group, operands, lead " a tile that an older block had yet to write") \
  X(group, queue, lead " its turn at the engine") \
  X(group, array, lead " the engine's own work and latency") \
  X(group, tile_file, lead " the tile file's ports, banks or capacity") \
  X(group, interconnect, lead " the engine bus or the interconnect") \
  X(group, memory, lead " memory, or an older write to it")

#define LX_COUNTERS(X) \
  X(pipeline, cycles, "Cycles spent in cycle mode") \
  X(pipeline, instructions, "Instructions retired in cycle mode") \
  LX_SLOT_COUNTERS(X) \
  X(uops, fetched, "Micro-ops written to the instruction buffer, wrong paths included") \
  X(uops, issued, "Micro-ops confirmed at I2; a store's address and data count separately") \
  X(uops, retired, "Micro-ops retired") \
  X(uops, serial, "Steps executed only once oldest: system operations, atomics, device accesses and faults") \
  X(blocks, completed, "Blocks completed") \
  X(blocks, empty, "Blocks completed that had neither a scalar body nor an engine") \
  X(branch, conditional, "Conditional blocks completed") \
  X(branch, conditional_mispredicted, "Conditional blocks whose exit was predicted wrongly") \
  X(branch, indirect, "Indirect blocks and returns completed") \
  X(branch, indirect_mispredicted, "Indirect blocks and returns whose target was not predicted, or wrongly") \
  X(flush, redirects, "Flushes by a block boundary") \
  X(flush, nukes, "Flushes by a load that ran before an older store to its bytes") \
  X(flush, snoops, "Flushes by a load or an engine's read that another writer overtook") \
  X(flush, restarts, "Flushes by a trap, an interrupt or a serialising instruction") \
  X(traps, interrupts, "Interrupts taken") \
  X(stall, rob_full, "Cycles that D1 waited for ROB entries") \
  X(stall, brob_full, "Cycles that D1 waited for BROB or BISQ entries") \
  X(stall, lsq_full, "Cycles that D1 waited for LIQ or STQ entries") \
  X(stall, rename_full, "Cycles that D2 waited for tags or MapQ entries") \
  X(stall, iq_full, "Cycles that S1 waited for issue queue entries") \
  X(issue, spills, "Micro-ops sent to their second-choice queue") \
  X(issue, port_losses, "Picks cancelled at I1 for want of a read port") \
  X(issue, withdrawals, "Picks cancelled because a wakeup that they depended on was withdrawn") \
  X(lsu, loads, "Loads retired") \
  X(lsu, stores, "Stores retired") \
  X(lsu, forwards, "Load passes that took bytes from an older store") \
  X(lsu, replays, "Load passes that ended without data and went back to LIQ") \
  X(lsu, merges, "Committed stores merged into the youngest line") \
  X(lsu, drains, "Committed lines written to memory") \
  X(icache, lookups, "I-cache lookups") \
  X(icache, misses, "I-cache refills") \
  X(dcache, lookups, "D-cache lookups by loads") \
  X(dcache, misses, "D-cache refills that a load started") \
  X(dcache, prefetches, "D-cache refills that the prefetcher started") \
  X(dcache, bytes_read, "Bytes that loads read from the D-cache") \
  X(dcache, bytes_written, "Bytes that committed lines wrote through the D-cache") \
  X(dcache, atomics, "With dcache.ownership, atomics that went to the D-cache") \
  X(dcache, atomic_hits, "Those that found their line there, and owned") \
  X(dcache, transfers, "With dcache.ownership, lines that this core took from other cores") \
  X(dcache, transfer_cycles, "Cycles until those arrived, summed") \
  X(itlb, lookups, "Instruction TLB lookups") \
  X(itlb, misses, "Table walks for fetch") \
  X(dtlb, lookups, "Data TLB lookups") \
  X(dtlb, misses, "Table walks for loads and stores") \
  X(occupancy, ib, "Instruction buffer entries in use, summed over cycles") \
  X(occupancy, rob, "ROB entries in use, summed over cycles") \
  X(occupancy, brob, "BROB entries in use, summed over cycles") \
  X(occupancy, bisq, "BISQ entries in use, summed over cycles") \
  X(occupancy, iq, "Issue queue entries in use, summed over queues and cycles") \
  X(occupancy, liq, "LIQ entries in use, summed over cycles") \
  X(occupancy, stq, "STQ entries in use, summed over cycles") \
  X(bisq, launches, "Engine blocks launched, wrong paths included") \
  X(bisq, cancels, "Launched engine blocks that a flush cancelled") \
  X(bisq, wait_cycles, "Cycles between a header's end and its launch, summed over blocks") \
  X(bisq, register_results, "Register results that woke their dependents with no flush") \
  LX_HOLDER_COUNTERS(X, wait, "Retire slots lost to an engine block that waited for") \
  LX_HOLDER_COUNTERS(X, held, "Cycles, summed over engine blocks as they finish, in which one waited for") \
  X(tmu, reads, "Tiles read from the tile register file") \
  X(tmu, writes, "Tiles written to the tile register file") \
  X(tmu, full_cycles, "Cycles in which a block waited for room in the tile register file") \
  X(tmu, bytes, "Bytes read from and written to the tile register file") \
  X(bus, reads, "Read transactions") \
  X(bus, writes, "Write transactions") \
  X(bus, bytes_read, "Bytes read by transactions") \
  X(bus, bytes_written, "Bytes written by transactions")
// clang-format on

// The retire slots that one engine's blocks have cost.
typedef struct {
  uint64_t all;
  uint64_t own;  // not those in which a block waited for the tile file, the interconnect or memory
} lx_engine_slots;

#define LX_COUNTER_ENUMERATOR(group, name, description) LX_COUNT_##group##_##name,
typedef enum { LX_COUNTERS(LX_COUNTER_ENUMERATOR) LX_COUNTER_COUNT } lx_counter;
