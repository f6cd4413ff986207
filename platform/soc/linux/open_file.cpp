#include "platform/soc/linux/open_file.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <memory>

namespace linxsim {

int64_t checked(int64_t result) {
  require(result >= 0, errno);
  return result;
}

std::string Entropy::take(size_t size) {
  // The top byte of Knuth's 64-bit linear congruential generator.
  std::string bytes(size, '\0');
  for (char& byte : bytes) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    byte = static_cast<char>(state >> 56);
  }
  return bytes;
}

std::optional<OpenFile::Kind> device_kind(const std::string& path) {
  using Kind = OpenFile::Kind;
  static constexpr std::pair<std::string_view, Kind> kDevices[] = {
      {"/dev/null", Kind::kNull},         {"/dev/zero", Kind::kZero},   {"/dev/random", Kind::kRandom},
      {"/dev/urandom", Kind::kRandom},    {"/dev/stdin", Kind::kInput}, {"/dev/stdout", Kind::kOutput},
      {"/dev/stderr", Kind::kErrorOutput}};
  for (const auto& [name, kind] : kDevices) {
    if (path == name) return kind;
  }
  return std::nullopt;
}

abi::Stat device_status() {
  abi::Stat status{};
  status.mode = S_IFCHR | 0666;
  status.links = 1;
  status.user = status.group = abi::kUserId;
  status.block_size = abi::kPage;
  return status;
}

abi::Stat host_status(int directory, const std::string& name) {
  struct stat host {};
  checked(fstatat(directory, name.c_str(), &host, AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH));
  abi::Stat status = device_status();
  status.device = 1;
  status.inode = host.st_ino;
  status.mode = host.st_mode;
  status.links = static_cast<uint32_t>(host.st_nlink);
  status.size = static_cast<uint64_t>(host.st_size);
  status.blocks = abi::page_up(status.size) / 512;
  // The host's clock must not leak into a run.
  status.accessed = status.modified = status.changed = {abi::kEpochSeconds, 0};
  return status;
}

std::string OpenFile::read(Machine& machine, Entropy& entropy, uint64_t offset, size_t limit) const {
  if (is_console()) return machine.read_console(limit);
  if (kind == Kind::kRandom) return entropy.take(limit);
  std::string bytes(kind == Kind::kNull ? 0 : limit, '\0');
  if (kind == Kind::kHost) {
    bytes.resize(
        static_cast<size_t>(checked(pread(host.get(), bytes.data(), limit, static_cast<off_t>(offset)))));
  }
  return bytes;
}

size_t OpenFile::write(Machine& machine, uint64_t offset, std::string_view bytes) const {
  if (is_console()) machine.write_console(bytes, kind == Kind::kErrorOutput);
  if (kind != Kind::kHost) return bytes.size();
  return static_cast<size_t>(
      checked(pwrite(host.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset))));
}

abi::Stat OpenFile::status() const {
  return kind == Kind::kHost ? host_status(host.get(), "") : device_status();
}

void OpenFile::list_entries() {
  const auto own = static_cast<int>(checked(openat(host.get(), ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC)));
  const std::unique_ptr<DIR, int (*)(DIR*)> listing(fdopendir(own), closedir);
  require(listing != nullptr, ENOMEM);
  entries.clear();
  while (const dirent* entry = readdir(listing.get())) {
    entries.push_back({entry->d_name, entry->d_ino, entry->d_type});
  }
  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) { return a.name < b.name; });
}

}  // namespace linxsim
