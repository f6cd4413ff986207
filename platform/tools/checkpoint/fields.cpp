#include "platform/tools/checkpoint/fields.hpp"

#include <array>

#include "platform/support/bytes.hpp"
#include "platform/support/error.hpp"
#include "sw/tools/image/checkpoint_magic.h"

namespace linxsim::checkpoint {
namespace {

constexpr std::string_view kMagic = LX_CHECKPOINT_MAGIC;
constexpr unsigned kVersionAt = 8, kVersionBytes = 4, kSizeAt = 12, kWordBytes = 8, kChecksumBytes = 4;

constexpr std::array<uint32_t, 256> crc_table() {
  std::array<uint32_t, 256> table{};
  for (uint32_t byte = 0; byte < table.size(); ++byte) {
    table[byte] = byte;
    for (int bit = 0; bit < 8; ++bit) table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xEDB88320 : 0);
  }
  return table;
}

// The CRC-32 of gzip and PNG.
uint32_t checksum(std::string_view bytes) {
  static constexpr std::array<uint32_t, 256> kTable = crc_table();
  uint32_t crc = UINT32_MAX;
  for (const char byte : bytes) crc = crc >> 8 ^ kTable[(crc ^ static_cast<uint8_t>(byte)) & 0xFF];
  return ~crc;
}

class Writer final : public Fields {
 public:
  Writer() {
    append_integer(file_, kFormatVersion, kVersionBytes);
    append_integer(file_, 0, kWordBytes);
  }

  void words(const char* name, uint64_t* values, size_t count) override {
    while (count && !values[count - 1]) --count;
    if (count) begin(name, count * kWordBytes);
    for (size_t i = 0; i < count; ++i) append_integer(file_, values[i], kWordBytes);
  }

  void bytes(const char* name, std::string_view& value, size_t limit) override {
    if (value.size() > limit) refuse("a {} of {} bytes; the limit is {}", name, value.size(), limit);
    if (!value.empty()) begin(name, value.size());
    append(value);
  }

  void records(const char* name, size_t count, size_t limit, const Visit& visit) override {
    if (count > limit) refuse("{} records '{}'; the limit is {}", count, name, limit);
    for (size_t i = 0; i < count; ++i) {
      begin(name, 0);
      const size_t start = file_.size();
      visit(*this);
      store_integer(file_, start - kWordBytes, file_.size() - start, kWordBytes);
    }
  }

  void append(std::string_view fields) { file_.append(fields); }

  std::string finish() {
    const uint64_t size = file_.size() + kChecksumBytes;
    if (size > kMaxFileBytes) refuse("it would take {} bytes; the limit is {}", size, kMaxFileBytes);
    store_integer(file_, kSizeAt, size, kWordBytes);
    append_integer(file_, checksum(file_), kChecksumBytes);
    return std::move(file_);
  }

 private:
  void begin(std::string_view name, size_t length) {
    append_integer(file_, name.size(), 1);
    append(name);
    append_integer(file_, length, kWordBytes);
  }

  std::string file_{kMagic};
};

std::string_view take(std::string_view& rest, uint64_t size) {
  if (size > rest.size()) refuse("a field runs past the end of its record");
  const std::string_view taken = rest.substr(0, size);
  rest.remove_prefix(size);
  return taken;
}

class Reader final : public Fields {
 public:
  explicit Reader(std::string_view record) : record_(record) {}

  void words(const char* name, uint64_t* values, size_t count) override {
    std::string_view rest;
    bytes(name, rest, count * kWordBytes);
    if (rest.size() % kWordBytes) refuse("{}: {} bytes are no whole number of words", name, rest.size());
    while (!rest.empty()) *values++ = load_integer(take(rest, kWordBytes));
  }

  void bytes(const char* name, std::string_view& value, size_t limit) override {
    for_each(name, 1, [&](std::string_view contents) { value = contents; });
    if (value.size() > limit) refuse("{}: {} bytes; the limit is {}", name, value.size(), limit);
  }

  void records(const char* name, size_t /*count*/, size_t limit, const Visit& visit) override {
    for_each(name, limit, [&](std::string_view contents) {
      try {
        Reader inner(contents);
        visit(inner);
      } catch (const Error& error) {
        refuse("{}: {}", name, error.what());
      }
    });
  }

 private:
  template <class Use>
  void for_each(std::string_view name, size_t limit, Use use) const {
    size_t found = 0;
    for (std::string_view rest = record_; !rest.empty();) {
      const bool wanted = take(rest, load_integer(take(rest, 1))) == name;
      const std::string_view contents = take(rest, load_integer(take(rest, kWordBytes)));
      if (!wanted) continue;
      if (++found > limit) refuse("{}: more than {} of it", name, limit);
      use(contents);
    }
  }

  std::string_view record_;
};

}  // namespace

void Fields::out_of_range(const char* name, uint64_t value, uint64_t most) {
  refuse("{}: {} is above {}", name, value, most);
}

std::string write_fields(const Fields::Visit& visit) {
  Writer writer;
  visit(writer);
  return writer.finish();
}

std::string seal(std::string_view fields) {
  Writer writer;
  writer.append(fields);
  return writer.finish();
}

uint64_t declared_size(std::string_view header) {
  if (header.substr(0, kMagic.size()) != kMagic) refuse("not a linxsim checkpoint");
  if (header.size() < kHeaderBytes) refuse("the checkpoint is truncated: it ends within its header");
  const uint64_t version = load_integer(header.substr(kVersionAt, kVersionBytes));
  if (version < 1 || version > kFormatVersion) {
    refuse("the checkpoint has format {}; this linxsim reads up to format {}", version, kFormatVersion);
  }
  const uint64_t size = load_integer(header.substr(kSizeAt, kWordBytes));
  if (size < kHeaderBytes + kChecksumBytes || size > kMaxFileBytes) {
    refuse("the checkpoint is damaged: it claims {} bytes, and the limit is {}", size, kMaxFileBytes);
  }
  return size;
}

void check_size(uint64_t declared, uint64_t actual) {
  if (actual < declared) refuse("the checkpoint is truncated: it has {} of its {} bytes", actual, declared);
  if (actual > declared) refuse("the checkpoint is damaged: something follows its {} bytes", declared);
}

void read_fields(std::string_view file, const Fields::Visit& visit) {
  check_size(declared_size(file), file.size());
  const std::string_view covered = file.substr(0, file.size() - kChecksumBytes);
  if (checksum(covered) != load_integer(file.substr(covered.size()))) {
    refuse("the checkpoint is damaged: its checksum is wrong");
  }
  try {
    Reader reader(covered.substr(kHeaderBytes));
    visit(reader);
  } catch (const Error& error) {
    refuse("the checkpoint is damaged: {}", error.what());
  }
}

}  // namespace linxsim::checkpoint
