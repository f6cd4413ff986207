// The input is read as a whole file, and again as fields under a right checksum, which no fuzzer would guess.
#include <cstdlib>

#include "platform/support/error.hpp"
#include "platform/tools/checkpoint/fields.hpp"
#include "platform/tools/checkpoint/state.hpp"

namespace {

using namespace linxsim::checkpoint;

// What is accepted must survive being written and read again.
void check(std::string_view file) {
  State state;
  try {
    state = decode(file);
  } catch (const linxsim::Error&) {
    return;
  }
  const std::string written = encode(state);
  State again = decode(written);
  if (encode(again) != written) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(bytes), size);
  check(input);
  check(seal(input));
  return 0;
}
