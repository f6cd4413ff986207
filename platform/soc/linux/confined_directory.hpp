// The one host directory whose files a guest may reach.
#pragma once

#include <string>

#include "platform/support/descriptor.hpp"

namespace linxsim {

// Paths are walked here one name at a time, and the host never follows a link or a `..`, so confinement needs
// no help from the kernel. The guest sees the directory as `/`.
class ConfinedDirectory {
 public:
  // Use `name` only relative to `parent`, in calls that do not follow a link.
  struct Place {
    int error = 0;  // an errno value; the rest is valid when it is 0
    Descriptor parent;
    std::string name;  // "." for a directory that was reached without naming it
    std::string path;  // as the guest sees it: absolute, with no link or `..`
  };

  explicit ConfinedDirectory(const std::string& host_path);

  // `base` is the guest's path of the directory that a relative `path` starts from. The last name need not
  // exist, and is followed if it is a link only with `follow`.
  Place resolve(const std::string& base, const std::string& path, bool follow) const;

 private:
  std::string without_host_prefix(const std::string& path) const;

  Descriptor root_;
  std::string host_path_;
};

}  // namespace linxsim
