// From a header's micro-ops to a launch.
#pragma once

#include "modules/pipeline/bisq/launcher.h"

// Takes in header micro-ops in program order, and forms the launch at a block's end.
void lx_gather_headers(lx_launcher* launcher, unsigned thread);
