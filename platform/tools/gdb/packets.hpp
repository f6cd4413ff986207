// The framing of GDB's remote protocol, and its hexadecimal.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace linxsim::gdb {

constexpr size_t kMaxPacketBytes = 0x4000;

class PacketReader {
 public:
  enum class Event { kNothing, kPacket, kDamaged, kResend, kInterrupt };

  Event take(char byte);
  // After kPacket, with its escapes undone.
  const std::string& packet() const { return packet_; }

 private:
  enum class Place { kOutside, kBody, kEscaped, kChecksum };

  Event take_body(char byte);

  Place place_ = Place::kOutside;
  std::string packet_, checksum_;
  uint8_t sum_ = 0;
};

std::string frame(std::string_view packet);

std::string to_hex(std::string_view bytes);
std::optional<std::string> from_hex(std::string_view text);
// Empty unless all of `text` is a hexadecimal number of at most 64 bits.
std::optional<uint64_t> hex_number(std::string_view text);

}  // namespace linxsim::gdb
