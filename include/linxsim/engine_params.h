// The timing of an engine, declared once in the notation of params.h. The key of a parameter is
// engine.GROUP.NAME, as in engine.cube.latency. Every engine has the parameters of lx_engine_timing, and each
// built-in one also those of its own timing model.
#pragma once

#include <linxsim/params.h>

// clang-format off
#define LX_ENGINE_PARAMS(X, default_latency, latency_source, default_throughput, throughput_source, unit) \
  X(latency, NUMBER, default_latency, 0, 1000000000, latency_source, "Cycles from the end of a block's work to its response; blocks overlap in them") \
  X(throughput, NUMBER, default_throughput, 1, 1000000000, throughput_source, unit " that an instance handles a cycle") \
  X(issue_interval, NUMBER, 1, 1, 1000000000, "assumed", "Least cycles between two starts on an instance") \
  X(queue_depth, NUMBER, 8, 1, 1024, "assumed", "Blocks held from acceptance to response, for each instance") \
  X(instances, NUMBER, 1, 1, 64, "assumed", "Blocks worked on at once") \
  X(jitter, NUMBER, 0, 0, 1000000000, "assumed", "Each block's latency grows by a random number of cycles up to this") \
  X(seed, NUMBER, 1, 0, 4294967295, "assumed", "Seed of the jitter")

#define LX_TMA_PARAMS(X) LX_ENGINE_PARAMS(X, 3, "upstream RTL", 64, "assumed", "Bytes")
#define LX_CUBE_PARAMS(X) LX_ENGINE_PARAMS(X, 4, "upstream RTL", 4096, "later upstream design", "FP16 multiply-accumulates")
#define LX_TAU_PARAMS(X) LX_ENGINE_PARAMS(X, 5, "upstream RTL", 64, "assumed", "Elements")
#define LX_VEC_PARAMS(X) LX_ENGINE_PARAMS(X, 3, "upstream RTL", 64, "assumed", "Lane operations")

#define LX_ENGINE_PARAM_GROUPS(GROUP) \
  GROUP(tma, LX_TMA_PARAMS) \
  GROUP(cube, LX_CUBE_PARAMS) \
  GROUP(tau, LX_TAU_PARAMS) \
  GROUP(vec, LX_VEC_PARAMS)

#define LX_ENGINE_PARAM_GROUP(group, LIST) lx_engine_timing group;

#define LX_TMA_MODEL_PARAMS(X) \
  X(burst_bytes, POWER_OF_TWO, 64, 8, 256, "assumed", "The largest request to memory; none crosses a multiple of it") \
  X(reads_in_flight, NUMBER, 384, 1, 4096, "upstream cycle model", "Read bursts that may await their data") \
  X(writes_in_flight, NUMBER, 256, 1, 4096, "upstream cycle model", "Write bursts that may await their response") \
  X(iotlb_entries, NUMBER, 32, 0, 4096, "assumed", "Translations that the IOTLB holds")

#define LX_RATE_PARAM(X, name, percent, source, what) \
  X(name, NUMBER, percent, 1, 100000, source, "Rate of " what ", in percent of the throughput")

#define LX_CUBE_MODEL_PARAMS(X) \
  X(fractal_m, NUMBER, 16, 1, 256, "later upstream design", "Rows of a fractal; a product's m is rounded up to a multiple") \
  X(fractal_n, NUMBER, 16, 1, 256, "later upstream design", "Columns of a fractal; a product's n is rounded up to a multiple") \
  X(fractal_k, NUMBER, 16, 1, 256, "later upstream design", "Depth of a fractal; a product's k is rounded up to a multiple") \
  LX_RATE_PARAM(X, fp64_rate, 25, "assumed", "FP64 products") \
  LX_RATE_PARAM(X, fp32_rate, 50, "upstream cycle model", "FP32 products") \
  LX_RATE_PARAM(X, bf16_rate, 100, "assumed", "BF16 products") \
  LX_RATE_PARAM(X, fp8_rate, 200, "later upstream design", "FP8 and FPL8 products") \
  LX_RATE_PARAM(X, fp4_rate, 800, "later upstream design", "FP4 and FPL4 products") \
  LX_RATE_PARAM(X, int64_rate, 100, "assumed", "INT64 and UINT64 products") \
  LX_RATE_PARAM(X, int32_rate, 100, "assumed", "INT32 and UINT32 products") \
  LX_RATE_PARAM(X, int16_rate, 100, "assumed", "INT16 and UINT16 products") \
  LX_RATE_PARAM(X, int8_rate, 100, "assumed", "INT8 and UINT8 products") \
  LX_RATE_PARAM(X, int4_rate, 100, "assumed", "INT4 and UINT4 products") \
  X(multiply_latency, NUMBER, 8, 1, 1000000, "upstream cycle model", "Stages of the array, which a fractal crosses to reach the accumulator") \
  X(convert_throughput, NUMBER, 256, 1, 1000000000, "assumed", "Sums that ACCCVT converts a cycle") \
  X(convert_latency, NUMBER, 8, 1, 1000000, "upstream cycle model", "Stages of ACCCVT's converter")

#define LX_TAU_CLASS_PARAMS(X, class, percent, stages, what) \
  LX_RATE_PARAM(X, class##_rate, percent, "assumed", what) \
  X(class##_latency, NUMBER, stages, 1, 1000000, "assumed", "Stages of " what)

#define LX_TAU_MODEL_PARAMS(X) \
  LX_TAU_CLASS_PARAMS(X, alu, 100, 1, "additions, comparisons, logic and copies") \
  LX_TAU_CLASS_PARAMS(X, multiply, 100, 4, "multiplications") \
  LX_TAU_CLASS_PARAMS(X, convert, 100, 2, "conversions") \
  LX_TAU_CLASS_PARAMS(X, divide, 25, 12, "divisions, reciprocals and square roots") \
  LX_TAU_CLASS_PARAMS(X, transcendental, 25, 16, "exponentials and logarithms") \
  LX_TAU_CLASS_PARAMS(X, reduce, 100, 7, "row and column reductions") \
  LX_TAU_CLASS_PARAMS(X, permute, 100, 2, "transpositions and expansions") \
  LX_TAU_CLASS_PARAMS(X, gather, 25, 4, "gathers and scatters")

#define LX_VEC_MODEL_PARAMS(X) \
  X(alu_latency, NUMBER, 1, 1, 1000000, "later upstream design", "Cycles from an ALU operation to one that needs its result") \
  X(convert_latency, NUMBER, 2, 1, 1000000, "later upstream design", "The same for a conversion") \
  X(fma_latency, NUMBER, 4, 1, 1000000, "later upstream design", "The same for a multiplication or a floating-point addition") \
  X(divide_latency, NUMBER, 12, 1, 1000000, "later upstream design", "The same for a division or a square root") \
  X(groups_in_flight, NUMBER, 16, 1, 1024, "assumed", "Groups of lanes that may overlap") \
  X(load_ports, NUMBER, 2, 1, 16, "later upstream design", "Ports for loads") \
  X(store_ports, NUMBER, 1, 1, 16, "later upstream design", "Ports for stores") \
  X(port_bytes, NUMBER, 256, 1, 65536, "later upstream design", "Bytes that a port moves a cycle")

#define LX_ENGINE_MODEL_PARAM_GROUPS(GROUP) \
  GROUP(tma, LX_TMA_MODEL_PARAMS) \
  GROUP(cube, LX_CUBE_MODEL_PARAMS) \
  GROUP(tau, LX_TAU_MODEL_PARAMS) \
  GROUP(vec, LX_VEC_MODEL_PARAMS)
// clang-format on

typedef struct {
  LX_ENGINE_PARAMS(LX_PARAM_FIELD, 0, "", 1, "", "")
} lx_engine_timing;

typedef struct {
  LX_ENGINE_PARAM_GROUPS(LX_ENGINE_PARAM_GROUP)
} lx_engine_params;

typedef struct {
  LX_TMA_MODEL_PARAMS(LX_PARAM_FIELD)
} lx_tma_model_params;

typedef struct {
  LX_CUBE_MODEL_PARAMS(LX_PARAM_FIELD)
} lx_cube_model_params;

typedef struct {
  LX_TAU_MODEL_PARAMS(LX_PARAM_FIELD)
} lx_tau_model_params;

typedef struct {
  LX_VEC_MODEL_PARAMS(LX_PARAM_FIELD)
} lx_vec_model_params;

typedef struct {
  lx_tma_model_params tma_model;
  lx_cube_model_params cube_model;
  lx_tau_model_params tau_model;
  lx_vec_model_params vec_model;
} lx_engine_model_params;
