#include "tests/fuzz/load.h"

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) { return load("input.elf", NULL, bytes, size); }
