// A guest's file descriptors and working directory, and the system calls on them.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "platform/soc/linux/confined_directory.hpp"
#include "platform/soc/linux/machine.hpp"
#include "platform/soc/linux/open_file.hpp"

namespace linxsim {

class Files {
 public:
  static constexpr int kMaxDescriptors = 512;

  struct Slot {
    std::shared_ptr<OpenFile> file;
    bool close_on_exec = false;
  };
  struct State {
    std::map<int, Slot> descriptors;
    std::string working_directory = "/";
    unsigned creation_mask = 022;
    Entropy entropy;
  };

  explicit Files(const std::string& host_directory);

  State& state() { return state_; }
  const std::shared_ptr<OpenFile>& file(int descriptor) const;
  std::shared_ptr<OpenFile> open(int directory, const std::string& path, unsigned flags, unsigned mode) const;

  // On descriptors: descriptor_calls.cpp.
  int64_t read(const Call& call);
  int64_t write(const Call& call);
  int64_t readv(const Call& call);
  int64_t writev(const Call& call);
  int64_t pread(const Call& call);
  int64_t pwrite(const Call& call);
  int64_t preadv(const Call& call);
  int64_t pwritev(const Call& call);
  int64_t lseek(const Call& call);
  int64_t close(const Call& call);
  int64_t dup(const Call& call);
  int64_t dup3(const Call& call);
  int64_t fcntl(const Call& call);
  int64_t ioctl(const Call& call);
  int64_t fstat(const Call& call);
  int64_t fsync(const Call& call);
  int64_t ftruncate(const Call& call);
  int64_t getdents(const Call& call);
  int64_t ppoll(const Call& call);
  int64_t getrandom(const Call& call);

  // On paths: path_calls.cpp.
  int64_t openat(const Call& call);
  int64_t newfstatat(const Call& call);
  int64_t statx(const Call& call);
  int64_t faccessat(const Call& call);
  int64_t readlinkat(const Call& call);
  int64_t mkdirat(const Call& call);
  int64_t unlinkat(const Call& call);
  int64_t renameat(const Call& call);
  int64_t renameat2(const Call& call);
  int64_t truncate(const Call& call);
  int64_t getcwd(const Call& call);
  int64_t chdir(const Call& call);
  int64_t fchdir(const Call& call);
  int64_t umask(const Call& call);

 private:
  int install(std::shared_ptr<OpenFile> file, int lowest, bool close_on_exec);
  ConfinedDirectory::Place locate(int directory, const std::string& path, bool follow) const;
  abi::Stat status_at(const Call& call, unsigned flags) const;
  // An empty `offset` stands for the file's own position, which then moves.
  int64_t read_spans(const Call& call, const std::vector<abi::Span>& spans, std::optional<uint64_t> offset);
  int64_t write_spans(const Call& call, const std::vector<abi::Span>& spans, std::optional<uint64_t> offset);

  ConfinedDirectory directory_;
  State state_;
};

}  // namespace linxsim
