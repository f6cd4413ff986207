// A Linux process whose kernel is the host: one thread, no signal delivery, and files in one directory.
#pragma once

#include <array>
#include <map>
#include <set>
#include <string>

#include "platform/soc/linux/address_space.hpp"
#include "platform/soc/linux/files.hpp"

namespace linxsim {

class Process {
 public:
  struct Signals {
    using Action = std::array<uint64_t, 3>;  // handler, flags, mask
    std::map<int, Action> actions;
    uint64_t blocked = 0, pending = 0;
  };

  Process(const std::string& host_directory, uint64_t break_start, std::vector<AddressRange> occupied,
          std::vector<AddressRange> devices);

  // The result for a0: a negative errno value on failure.
  int64_t serve(uint64_t number, const Call& call);

  // The numbers of the calls that were answered with ENOSYS.
  const std::set<uint64_t>& unknown_calls() const { return unknown_calls_; }
  Files& files() { return files_; }
  AddressSpace& address_space() { return address_space_; }
  Signals& signals() { return signals_; }

 private:
  int64_t dispatch(uint64_t number, const Call& call);
  int64_t exit(const Call& call);
  int64_t sigaction(const Call& call);
  int64_t sigprocmask(const Call& call);
  int64_t raise(const Call& call, int target, int signal);
  void deliver_signals(const Call& call);

  Files files_;
  AddressSpace address_space_;
  Signals signals_;
  std::set<uint64_t> unknown_calls_;
};

}  // namespace linxsim
