#include "platform/tools/gdb/packets.hpp"

#include "platform/support/text.hpp"

namespace linxsim::gdb {
namespace {

constexpr char kStart = '$', kEnd = '#', kEscape = '}', kRepeat = '*', kEscapeBit = 0x20, kCtrlC = 3;

}  // namespace

PacketReader::Event PacketReader::take(char byte) {
  if (byte == kStart) {
    *this = {};
    place_ = Place::kBody;
    return Event::kNothing;
  }
  if (place_ == Place::kOutside) {
    return byte == kCtrlC ? Event::kInterrupt : byte == '-' ? Event::kResend : Event::kNothing;
  }
  if (place_ != Place::kChecksum) return take_body(byte);
  checksum_ += byte;
  if (checksum_.size() < 2) return Event::kNothing;
  place_ = Place::kOutside;
  return hex_number(checksum_) == sum_ && packet_.size() <= kMaxPacketBytes ? Event::kPacket
                                                                            : Event::kDamaged;
}

PacketReader::Event PacketReader::take_body(char byte) {
  if (byte == kEnd) {
    place_ = Place::kChecksum;
    return Event::kNothing;
  }
  sum_ += static_cast<uint8_t>(byte);
  const bool escaped = place_ == Place::kEscaped;
  place_ = !escaped && byte == kEscape ? Place::kEscaped : Place::kBody;
  if (place_ == Place::kBody && packet_.size() <= kMaxPacketBytes) {
    packet_ += escaped ? static_cast<char>(byte ^ kEscapeBit) : byte;
  }
  return Event::kNothing;
}

std::string frame(std::string_view packet) {
  std::string body;
  for (const char byte : packet) {
    const bool special = byte == kStart || byte == kEnd || byte == kEscape || byte == kRepeat;
    if (special) body += kEscape;
    body += special ? static_cast<char>(byte ^ kEscapeBit) : byte;
  }
  uint8_t sum = 0;
  for (const char byte : body) sum += static_cast<uint8_t>(byte);
  return kStart + body + kEnd + to_hex(std::string(1, static_cast<char>(sum)));
}

std::string to_hex(std::string_view bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string text;
  for (const char byte : bytes) text += {kDigits[static_cast<uint8_t>(byte) >> 4], kDigits[byte & 0xF]};
  return text;
}

std::optional<std::string> from_hex(std::string_view text) {
  std::string bytes;
  for (; text.size() >= 2; text.remove_prefix(2)) {
    const auto byte = hex_number(text.substr(0, 2));
    if (!byte) return std::nullopt;
    bytes += static_cast<char>(*byte);
  }
  return text.empty() ? std::optional(bytes) : std::nullopt;
}

std::optional<uint64_t> hex_number(std::string_view text) { return parse_digits(text, 16); }

}  // namespace linxsim::gdb
