// What a guest's file descriptor refers to.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "platform/soc/linux/abi.hpp"
#include "platform/soc/linux/machine.hpp"
#include "platform/support/descriptor.hpp"

namespace linxsim {

// The bytes of getrandom and /dev/urandom: the same in every run.
struct Entropy {
  uint64_t state = 0;
  std::string take(size_t size);
};

// Failures throw CallError.
struct OpenFile {
  enum class Kind { kHost, kInput, kOutput, kErrorOutput, kNull, kZero, kRandom };
  struct Entry {
    std::string name;
    uint64_t inode;
    uint8_t type;
  };

  Kind kind = Kind::kHost;
  unsigned flags = 0;  // abi::OpenFlag
  std::string path;    // the guest's
  Descriptor host;
  bool is_directory = false;
  uint64_t position = 0;       // in bytes, or in a directory's entries
  std::vector<Entry> entries;  // of a directory, by name, read when `position` is 0

  bool is_console() const { return kind >= Kind::kInput && kind <= Kind::kErrorOutput; }
  bool readable() const { return (flags & abi::kAccessMode) != abi::kWriteOnly; }
  bool writable() const { return (flags & abi::kAccessMode) != abi::kReadOnly; }

  std::string read(Machine& machine, Entropy& entropy, uint64_t offset, size_t limit) const;
  size_t write(Machine& machine, uint64_t offset, std::string_view bytes) const;
  abi::Stat status() const;
  void list_entries();
};

// The kind of a path such as /dev/null, which is served without a host file.
std::optional<OpenFile::Kind> device_kind(const std::string& path);
abi::Stat device_status();
// An empty name stands for `directory` itself. Never follows a link.
abi::Stat host_status(int directory, const std::string& name);
// Passes on the result of a host call, or throws its errno.
int64_t checked(int64_t result);

}  // namespace linxsim
