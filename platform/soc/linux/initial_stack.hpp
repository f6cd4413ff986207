// What Linux puts on a new program's stack.
#pragma once

#include <string>
#include <vector>

#include "sw/tools/image/image.h"

namespace linxsim {

// argc, argv, the environment, the auxiliary vector and their strings, to be placed from `sp` upwards.
std::string initial_stack(uint64_t sp, const lx_image& image, const std::vector<std::string>& arguments,
                          const std::vector<std::string>& environment);

}  // namespace linxsim
