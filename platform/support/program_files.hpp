// Tells a user's programs from other files, so that a slip on the command line destroys none.
#pragma once

#include <string>

namespace linxsim {

// Whether the name ends as that of a program or its source does.
bool is_named_as_program(const std::string& path);

// Both throw Error if `output` is an existing file of that kind. Source counts as a program too.
void refuse_to_overwrite_source(const std::string& output);
void refuse_to_overwrite_program(const std::string& output);

}  // namespace linxsim
