// The generic 64-bit Linux interface, where it may differ from the host's. Error numbers are the same.
#pragma once

#include <cstdint>

namespace linxsim::abi {

constexpr uint64_t kPage = 4096;
constexpr int kCurrentDirectory = -100;
constexpr int kProcessId = 100, kUserId = 1000;
// Guest time begins at 2026-01-01T00:00:00Z.
constexpr uint64_t kEpochSeconds = 1767225600;
constexpr uint64_t kNanosecondsPerSecond = 1000000000;

// clang-format off
enum OpenFlag : unsigned {
  kReadOnly = 0, kWriteOnly = 1, kReadWrite = 2, kAccessMode = 3, kCreate = 0100, kExclusive = 0200,
  kTruncate = 01000, kAppend = 02000, kNonBlocking = 04000, kDirectory = 0200000, kNoFollow = 0400000,
  kCloseOnExec = 02000000, kTemporary = 020000000,
};
enum AtFlag : unsigned { kAtNoFollow = 0x100, kAtRemoveDirectory = 0x200, kAtEmptyPath = 0x1000 };
enum MapFlag : unsigned {
  kMapShared = 1, kMapType = 0xF, kMapFixed = 0x10, kMapAnonymous = 0x20, kMapFixedNoReplace = 0x100000,
};
enum Protection : unsigned { kProtectWrite = 2, kProtectExecute = 4 };
// clang-format on

struct Time {
  int64_t seconds, fraction;  // nanoseconds or microseconds
};

struct Span {
  uint64_t address, size;
};

struct Stat {
  uint64_t device, inode;
  uint32_t mode, links, user, group;
  uint64_t special_device, unused1, size;
  uint32_t block_size, unused2;
  uint64_t blocks;
  Time accessed, modified, changed;
  uint64_t unused3;
};
static_assert(sizeof(Stat) == 128);

struct Statx {
  uint32_t mask, block_size;
  uint64_t attributes;
  uint32_t links, user, group, mode;
  uint64_t inode, size, blocks, attributes_mask;
  Time accessed, born, changed, modified;
  uint32_t special_major, special_minor, device_major, device_minor;
  uint64_t unused[14];
};
static_assert(sizeof(Statx) == 256);

constexpr uint64_t page_up(uint64_t value) { return (value + kPage - 1) & ~(kPage - 1); }

}  // namespace linxsim::abi
