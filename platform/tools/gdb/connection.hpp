// A TCP port on the loopback interface, with one client at a time.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "platform/support/descriptor.hpp"

namespace linxsim::gdb {

// A signal to the simulator ends any wait.
class Connection {
 public:
  // Port 0 takes a free one. Throws Error.
  explicit Connection(uint16_t port);

  uint16_t port() const { return port_; }
  bool accept(bool wait);
  // Empty once the client has gone.
  std::optional<std::string> receive(bool wait);
  void send(std::string_view bytes);
  void hang_up();

 private:
  Descriptor listener_, client_;
  uint16_t port_;
};

}  // namespace linxsim::gdb
