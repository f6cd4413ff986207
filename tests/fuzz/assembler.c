#include "tests/fuzz/load.h"

// With an address for an entry point, source that has no `_start` still reaches the end of the linker.
int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  return load("input.s", "0x10000", bytes, size);
}
