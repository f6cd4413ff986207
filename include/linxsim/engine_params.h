// The timing of an engine, declared once in the notation of params.h. The key of a parameter is
// engine.GROUP.NAME, as in engine.cube.latency.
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
#define LX_CUBE_PARAMS(X) LX_ENGINE_PARAMS(X, 4, "upstream RTL", 4096, "later upstream design", "Multiply-accumulates")
#define LX_TAU_PARAMS(X) LX_ENGINE_PARAMS(X, 5, "upstream RTL", 64, "assumed", "Elements")
#define LX_VEC_PARAMS(X) LX_ENGINE_PARAMS(X, 3, "upstream RTL", 64, "assumed", "Lane operations")

#define LX_ENGINE_PARAM_GROUPS(GROUP) \
  GROUP(tma, LX_TMA_PARAMS) \
  GROUP(cube, LX_CUBE_PARAMS) \
  GROUP(tau, LX_TAU_PARAMS) \
  GROUP(vec, LX_VEC_PARAMS)

#define LX_ENGINE_PARAM_GROUP(group, LIST) lx_engine_timing group;
// clang-format on

typedef struct {
  LX_ENGINE_PARAMS(LX_PARAM_FIELD, 0, "", 1, "", "")
} lx_engine_timing;

typedef struct {
  LX_ENGINE_PARAM_GROUPS(LX_ENGINE_PARAM_GROUP)
} lx_engine_params;
