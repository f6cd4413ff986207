// The parameters of the SoC around the CPUs, declared once in the notation of params.h.
#pragma once

#include <stdint.h>

// clang-format off
#define LX_SOC_PARAMS(X) \
  X(cores, NUMBER, 1, 1, 8, "assumed", "CPUs, each with its own four engines") \
  X(clock_mhz, NUMBER, 1000, 1, 100000, "assumed", "Clock of the CPUs, engines and memory; it turns cycles into guest time") \
  X(quantum, NUMBER, 10000, 1, 1000000, "assumed", "Cycles that a CPU in fast mode may run ahead of the rest of the system") \
  X(stack_size, POWER_OF_TWO, 1048576, 4096, 1073741824, "assumed", "Bytes between the initial stack pointers of two harts")

#define LX_MEMORY_PARAMS(X) \
  X(size, NUMBER, 134217728, 262144, 34359738368, "QEMU virt", "Bytes of RAM from address 0, in whole pages of 4096") \
  X(latency, NUMBER, 20, 0, 1000000, "upstream RTL", "Cycles that the RAM takes to answer") \
  X(bytes_per_cycle, NUMBER, 0, 0, 65536, "assumed", "Bandwidth of the RAM; 0 is unlimited") \
  X(jitter, NUMBER, 0, 0, 1000000, "assumed", "Each access's latency grows by a random number of cycles up to this") \
  X(seed, NUMBER, 1, 0, 4294967295, "assumed", "Seed of the jitter") \
  X(burst_bytes, POWER_OF_TWO, 32, 1, 4096, "assumed", "An access uses the RAM's bandwidth for every aligned burst of this size that it touches") \
  X(extra_write_latency, NUMBER, 0, 0, 1000000, "assumed", "Cycles that a write takes beyond memory.latency")

#define LX_L2_PARAMS(X) \
  X(enabled, FLAG, 0, 0, 1, "assumed", "Put a shared L2 cache in front of the RAM") \
  X(size, POWER_OF_TWO, 262144, 64, 268435456, "assumed", "L2 bytes, in lines of 64") \
  X(ways, POWER_OF_TWO, 8, 1, 32, "assumed", "L2 ways") \
  X(latency, NUMBER, 8, 0, 1000000, "assumed", "Cycles of an L2 hit; a miss adds the RAM's") \
  X(ports, NUMBER, 0, 0, 1024, "assumed", "Lines that the L2 looks up a cycle; 0 is unlimited") \
  X(misses, NUMBER, 0, 0, 1024, "assumed", "Misses that the L2 has in flight at once; 0 is unlimited")

#define LX_INTERCONNECT_PARAMS(X) \
  X(bytes_per_cycle, NUMBER, 0, 0, 65536, "assumed", "Bandwidth of the interconnect, which all masters' reads and writes share; 0 is unlimited")

#define LX_SOC_PARAM_GROUPS(GROUP) \
  GROUP(soc, LX_SOC_PARAMS) \
  GROUP(memory, LX_MEMORY_PARAMS) \
  GROUP(l2, LX_L2_PARAMS) \
  GROUP(interconnect, LX_INTERCONNECT_PARAMS)

#define LX_SOC_PARAM_FIELD(name, kind, initial, ...) uint64_t name;
#define LX_SOC_PARAM_GROUP(group, LIST) struct { LIST(LX_SOC_PARAM_FIELD) } group;
// clang-format on

typedef struct {
  LX_SOC_PARAM_GROUPS(LX_SOC_PARAM_GROUP)
} lx_soc_params;
