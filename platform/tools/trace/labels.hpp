// The words in a trace. None holds a control character or a byte that is not UTF-8.
#pragma once

#include <string>

#include "platform/tools/trace/recording.hpp"
#include "sw/tools/image/image.h"

namespace linxsim {

const char* stage_name(lx_stage stage);
const char* fate_name(Fate fate);

// Labels are like "main+0x12: BSTART COND, loop".
std::string uop_label(const lx_image& image, const TracedUop& uop);
std::string uop_detail(const TracedUop& uop);
std::string block_label(const lx_image& image, const TracedBlock& block);

}  // namespace linxsim
