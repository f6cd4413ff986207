// QEMU's side of the lockstep protocol: a run that tells a runner what to retire.
#pragma once

#include <memory>

#include "platform/tools/cosim/controls.hpp"
#include "platform/tools/session/add_on.hpp"

namespace linxsim {

// A batch fits in a socket's buffer, so the two ends never both wait to write.
constexpr uint64_t kLargestBatch = 256;

// It sends `batch` commits before it waits for their acknowledgements; QEMU sends one.
std::unique_ptr<AddOn> make_reference(ReferenceControls controls, uint64_t batch);

}  // namespace linxsim
