// DWARF's ways to write a number and a record.
#pragma once

#include <string>

#include "platform/support/bytes.hpp"

namespace linxsim::gdb {

// LEB128. What is not negative reads the same as the signed and as the unsigned kind.
inline void append_leb(std::string& bytes, int64_t value) {
  for (; value < -64 || value > 63; value >>= 7) append_integer(bytes, value | 0x80, 1);
  append_integer(bytes, value & 0x7F, 1);
}

inline std::string with_length(const std::string& record) {
  std::string bytes;
  append_integer(bytes, record.size(), 4);
  return bytes + record;
}

}  // namespace linxsim::gdb
