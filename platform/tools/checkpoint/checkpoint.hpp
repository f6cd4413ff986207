// Saving a run to a file, and starting a run from one.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "platform/tools/session/add_on.hpp"

namespace linxsim {

// Saves when the run stops at `instructions`, at a limit or on a signal.
std::unique_ptr<AddOn> make_checkpoint_saver(std::string path, std::optional<uint64_t> instructions);
// For a session with no program of its own.
std::unique_ptr<AddOn> make_checkpoint_restorer(std::string path);

}  // namespace linxsim
