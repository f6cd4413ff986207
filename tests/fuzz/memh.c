#include "tests/fuzz/load.h"

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  return load("input.memh", NULL, bytes, size);
}
