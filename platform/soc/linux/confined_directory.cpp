#include "platform/soc/linux/confined_directory.hpp"

#include <fcntl.h>

#include <cerrno>
#include <climits>
#include <cstring>
#include <optional>
#include <vector>

#include "platform/support/error.hpp"

namespace linxsim {
namespace {

constexpr int kMaxLinks = 40;
constexpr int kDirectoryFlags = O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;

// `pending` is a stack: the next name to walk is at its back.
void push_names(std::vector<std::string>& pending, std::string_view path) {
  while (!path.empty()) {
    const size_t slash = path.rfind('/');
    if (slash + 1 < path.size()) pending.emplace_back(path.substr(slash + 1));
    path = path.substr(0, slash == std::string_view::npos ? 0 : slash);
  }
}

std::optional<std::string> link_target(int directory, const std::string& name) {
  std::string target(PATH_MAX, '\0');
  const ssize_t length = readlinkat(directory, name.c_str(), target.data(), target.size());
  if (length <= 0) return std::nullopt;
  target.resize(static_cast<size_t>(length));
  return target;
}

ConfinedDirectory::Place failure(int error) { return {error, {}, {}, {}}; }

// The directories from the root down to where a walk stands.
class DirectoryStack {
 public:
  explicit DirectoryStack(int root) : root_(root) {}

  int here() const { return steps_.empty() ? root_ : steps_.back().first.get(); }
  void restart() { steps_.clear(); }

  // An errno value, or 0.
  int move(const std::string& name) {
    if (name == "..") {
      if (steps_.empty()) return EACCES;
      steps_.pop_back();
    } else if (name != ".") {
      Descriptor next(openat(here(), name.c_str(), kDirectoryFlags));
      if (!next) return errno;
      steps_.emplace_back(std::move(next), name);
    }
    return 0;
  }

  ConfinedDirectory::Place place(const std::string& name) const {
    std::string path;
    for (const auto& step : steps_) path += "/" + step.second;
    if (name != ".") path += "/" + name;
    Descriptor parent(fcntl(here(), F_DUPFD_CLOEXEC, 0));
    if (!parent) return failure(errno);
    return {0, std::move(parent), name, path.empty() ? "/" : path};
  }

 private:
  int root_;
  std::vector<std::pair<Descriptor, std::string>> steps_;
};

}  // namespace

ConfinedDirectory::ConfinedDirectory(const std::string& host_path)
    : root_(open(host_path.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC)) {
  char real[PATH_MAX];
  if (!root_ || !realpath(host_path.c_str(), real)) {
    refuse("{}: cannot be the guest's directory: {}", host_path, std::strerror(errno));
  }
  host_path_ = real;
}

// Users pass host paths as arguments, and those that lie inside the directory should work.
std::string ConfinedDirectory::without_host_prefix(const std::string& path) const {
  const bool inside = (path + "/").rfind(host_path_ + "/", 0) == 0;
  return inside ? path.substr(host_path_.size()) : path;
}

ConfinedDirectory::Place ConfinedDirectory::resolve(const std::string& base, const std::string& path,
                                                    bool follow) const {
  if (path.empty()) return failure(ENOENT);
  std::vector<std::string> pending;
  push_names(pending, path[0] == '/' ? without_host_prefix(path) : base + "/" + path);
  DirectoryStack stack(root_.get());
  for (int links = 0; !pending.empty();) {
    const std::string name = std::move(pending.back());
    pending.pop_back();
    const bool last = pending.empty() && name != "." && name != "..";
    const auto target = !last || follow ? link_target(stack.here(), name) : std::nullopt;
    if (target) {
      if (++links > kMaxLinks) return failure(ELOOP);
      if (target->front() == '/') stack.restart();
      push_names(pending, without_host_prefix(*target));
    } else if (last) {
      return stack.place(name);
    } else if (const int error = stack.move(name)) {
      return failure(error);
    }
  }
  return stack.place(".");
}

}  // namespace linxsim
