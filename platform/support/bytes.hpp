// Little-endian integers in strings of bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace linxsim {

inline void store_integer(std::string& bytes, size_t offset, uint64_t value, unsigned size) {
  for (unsigned i = 0; i < size; ++i) bytes[offset + i] = static_cast<char>(value >> 8 * i);
}

inline void append_integer(std::string& bytes, uint64_t value, unsigned size) {
  bytes.append(size, '\0');
  store_integer(bytes, bytes.size() - size, value, size);
}

// Of at most eight bytes.
inline uint64_t load_integer(std::string_view bytes) {
  uint64_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i) value |= uint64_t{static_cast<uint8_t>(bytes[i])} << 8 * i;
  return value;
}

}  // namespace linxsim
