// What the system calls need of the simulated machine.
#pragma once

#include <linxsim/config.hpp>

#include <cstdint>
#include <string>
#include <string_view>

namespace linxsim {

// Seen from the hart that makes the call.
class Machine {
 public:
  virtual ~Machine() = default;

  virtual bool read(uint64_t address, void* data, size_t size) = 0;
  virtual bool write(uint64_t address, const void* data, size_t size) = 0;
  // Makes the range RAM that reads as zero, and gives back the host memory that it took.
  virtual void provide_zeros(AddressRange range) = 0;
  virtual void code_changed() = 0;
  virtual uint64_t time_ns() = 0;
  virtual void sleep(uint64_t nanoseconds) = 0;

  virtual std::string read_console(size_t limit) = 0;
  virtual void write_console(std::string_view bytes, bool is_error) = 0;

  virtual void exit(uint32_t code) = 0;
  virtual void kill(int signal) = 0;
  // The call can never return.
  virtual void hang(const std::string& cause) = 0;
};

// Thrown inside a system call, which then returns -number.
struct CallError {
  int number;
};

inline void require(bool condition, int error) {
  if (!condition) throw CallError{error};
}

// One system call in progress. Its accessors throw CallError.
struct Call {
  Machine& machine;
  uint64_t args[6];

  int integer(unsigned index) const { return static_cast<int>(args[index]); }
  std::string path(unsigned index) const;
  uint64_t duration(unsigned index) const;  // of a timespec, in nanoseconds
  void read(uint64_t address, void* data, size_t size) const;
  void write(uint64_t address, const void* data, size_t size) const;

  template <typename Value>
  Value load(uint64_t address) const {
    Value value{};
    read(address, &value, sizeof value);
    return value;
  }

  template <typename Value>
  void store(uint64_t address, const Value& value) const {
    write(address, &value, sizeof value);
  }
};

}  // namespace linxsim
