// Lines over a Unix stream socket. Failures throw Error, and so does a signal that interruption() notes.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "platform/support/descriptor.hpp"
#include "platform/tools/cosim/line_buffer.hpp"

namespace linxsim {

class Channel {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Channel(Descriptor socket);
  // Gives a runner that is just starting a moment to listen.
  static Channel connect_to(const std::string& path);

  // Lines leave together: with flush(), or when receive() has to wait.
  void queue(std::string_view line) { outgoing_.append(line); }
  void flush();
  // False if the peer has gone; what it sent before can still be received.
  bool try_flush();
  // Sends what is queued if it can, and never throws.
  void end_sending();
  // Valid until the next call. Empty once the peer has closed its end, or after the deadline.
  std::optional<std::string_view> receive(Clock::time_point deadline = Clock::time_point::max());
  uint64_t line_number() const { return incoming_.number(); }

 private:
  Descriptor socket_;
  LineBuffer incoming_;
  std::string outgoing_, chunk_;
};

// Replaces a socket that is already at the path, but no other kind of file, and removes its own at the end.
class Listener {
 public:
  explicit Listener(std::string path);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener();

  Channel accept();

 private:
  std::string path_;
  Descriptor socket_;
  ino_t inode_ = 0;
};

}  // namespace linxsim
