#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>

#include "platform/soc/linux/files.hpp"

namespace linxsim {
namespace {

constexpr unsigned kPermissionBits = 0777;

int host_open_flags(unsigned flags) {
  constexpr std::pair<unsigned, int> kSame[] = {{abi::kCreate, O_CREAT},
                                                {abi::kExclusive, O_EXCL},
                                                {abi::kTruncate, O_TRUNC},
                                                {abi::kDirectory, O_DIRECTORY}};
  int host = static_cast<int>(flags & abi::kAccessMode) | O_NOFOLLOW | O_CLOEXEC | O_NOCTTY | O_NONBLOCK;
  for (const auto& [guest_flag, host_flag] : kSame) {
    if (flags & guest_flag) host |= host_flag;
  }
  return host;
}

// A device or a pipe would lead out of the directory, and opening it may already have an effect.
bool is_special(const ConfinedDirectory::Place& place) {
  struct stat status {};
  return fstatat(place.parent.get(), place.name.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0 &&
         !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode) && !S_ISLNK(status.st_mode);
}

}  // namespace

ConfinedDirectory::Place Files::locate(int directory, const std::string& path, bool follow) const {
  std::string base = state_.working_directory;
  if (directory != abi::kCurrentDirectory && path[0] != '/') {
    require(file(directory)->is_directory, ENOTDIR);
    base = file(directory)->path;
  }
  ConfinedDirectory::Place place = directory_.resolve(base, path, follow);
  require(place.error == 0, place.error);
  return place;
}

std::shared_ptr<OpenFile> Files::open(int directory, const std::string& path, unsigned flags,
                                      unsigned mode) const {
  require(!(flags & abi::kTemporary), EOPNOTSUPP);
  auto opened = std::make_shared<OpenFile>();
  opened->flags = flags;
  if (const auto kind = device_kind(path)) {
    opened->kind = *kind;
    opened->path = path;
    return opened;
  }
  const bool must_be_new = (flags & abi::kCreate) && (flags & abi::kExclusive);
  const auto place = locate(directory, path, !(flags & abi::kNoFollow) && !must_be_new);
  require(!is_special(place), EACCES);
  if (path.back() == '/') {
    require(!(flags & abi::kCreate), EISDIR);
    flags |= abi::kDirectory;
  }
  opened->host = Descriptor(
      static_cast<int>(checked(::openat(place.parent.get(), place.name.c_str(), host_open_flags(flags),
                                        mode & kPermissionBits & ~state_.creation_mask))));
  opened->path = place.path;
  opened->is_directory = S_ISDIR(opened->status().mode);
  return opened;
}

int64_t Files::openat(const Call& call) {
  require(state_.descriptors.size() < kMaxDescriptors, EMFILE);  // before a file is made or emptied
  const auto flags = static_cast<unsigned>(call.args[2]);
  return install(open(call.integer(0), call.path(1), flags, static_cast<unsigned>(call.args[3])), 0,
                 flags & abi::kCloseOnExec);
}

abi::Stat Files::status_at(const Call& call, unsigned flags) const {
  std::string path = call.path(1);
  if (path.empty() && (flags & abi::kAtEmptyPath)) {
    if (call.integer(0) != abi::kCurrentDirectory) return file(call.integer(0))->status();
    path = ".";
  }
  if (device_kind(path)) return device_status();
  const auto place = locate(call.integer(0), path, !(flags & abi::kAtNoFollow));
  return host_status(place.parent.get(), place.name);
}

int64_t Files::newfstatat(const Call& call) {
  call.store(call.args[2], status_at(call, static_cast<unsigned>(call.args[3])));
  return 0;
}

int64_t Files::statx(const Call& call) {
  constexpr uint32_t kBasicFields = 0x7FF;
  const abi::Stat status = status_at(call, static_cast<unsigned>(call.args[2]));
  abi::Statx extended{};
  extended.mask = kBasicFields;
  extended.block_size = status.block_size;
  extended.links = status.links;
  extended.user = status.user;
  extended.group = status.group;
  extended.mode = status.mode;
  extended.inode = status.inode;
  extended.size = status.size;
  extended.blocks = status.blocks;
  extended.accessed = extended.changed = extended.modified = status.modified;
  extended.device_minor = static_cast<uint32_t>(status.device);
  call.store(call.args[4], extended);
  return 0;
}

// The guest owns every file, so the owner's permissions decide.
int64_t Files::faccessat(const Call& call) {
  const uint64_t wanted = call.args[2] & 7;
  return (status_at(call, 0).mode >> 6 & wanted) == wanted ? 0 : -EACCES;
}

int64_t Files::readlinkat(const Call& call) {
  require(call.integer(3) > 0, EINVAL);
  const auto place = locate(call.integer(0), call.path(1), false);
  std::string target(static_cast<size_t>(std::min(call.integer(3), PATH_MAX)), '\0');
  const int64_t length =
      checked(::readlinkat(place.parent.get(), place.name.c_str(), target.data(), target.size()));
  call.write(call.args[2], target.data(), static_cast<size_t>(length));
  return length;
}

int64_t Files::mkdirat(const Call& call) {
  const auto place = locate(call.integer(0), call.path(1), false);
  return checked(::mkdirat(place.parent.get(), place.name.c_str(),
                           call.args[2] & kPermissionBits & ~state_.creation_mask));
}

int64_t Files::unlinkat(const Call& call) {
  const auto place = locate(call.integer(0), call.path(1), false);
  return checked(::unlinkat(place.parent.get(), place.name.c_str(),
                            call.args[2] & abi::kAtRemoveDirectory ? AT_REMOVEDIR : 0));
}

int64_t Files::renameat(const Call& call) {
  const auto from = locate(call.integer(0), call.path(1), false);
  const auto to = locate(call.integer(2), call.path(3), false);
  return checked(::renameat(from.parent.get(), from.name.c_str(), to.parent.get(), to.name.c_str()));
}

int64_t Files::renameat2(const Call& call) { return call.integer(4) ? -EINVAL : renameat(call); }

int64_t Files::truncate(const Call& call) {
  const auto target = open(abi::kCurrentDirectory, call.path(0), abi::kWriteOnly, 0);
  return checked(::ftruncate(target->host.get(), static_cast<off_t>(call.args[1])));
}

int64_t Files::getcwd(const Call& call) {
  const size_t size = state_.working_directory.size() + 1;
  require(size <= call.args[1], ERANGE);
  call.write(call.args[0], state_.working_directory.c_str(), size);
  return static_cast<int64_t>(size);
}

int64_t Files::chdir(const Call& call) {
  const auto target = open(abi::kCurrentDirectory, call.path(0), abi::kDirectory, 0);
  require(target->is_directory, ENOTDIR);
  state_.working_directory = target->path;
  return 0;
}

int64_t Files::fchdir(const Call& call) {
  require(file(call.integer(0))->is_directory, ENOTDIR);
  state_.working_directory = file(call.integer(0))->path;
  return 0;
}

int64_t Files::umask(const Call& call) {
  return std::exchange(state_.creation_mask, call.args[0] & kPermissionBits);
}

}  // namespace linxsim
