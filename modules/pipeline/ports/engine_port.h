// The pipeline's way to the engines.
#pragma once

#include "modules/engines/link/job.h"

LX_BEGIN_C

// None of these waits; EngineLink says what they do.
typedef struct {
  void* context;
  int (*engine_for)(void* context, const lx_job_shape* shape);
  bool (*uses_memory_port)(void* context, int engine);
  bool (*try_launch)(void* context, lx_job* job);
  void (*permit)(void* context, lx_job* job);
  void (*cancel)(void* context, lx_job* job);
} lx_engine_port;

LX_END_C
