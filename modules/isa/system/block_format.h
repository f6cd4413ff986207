// The details of a block format trap: those of launch.h, and one that only the built-in engines report.
#pragma once

#include <linxsim/launch.h>

enum { LX_DETAIL_LIMIT = LX_DETAIL_CONFLICT + 1 };  // the block exceeds a limit of the engine's
