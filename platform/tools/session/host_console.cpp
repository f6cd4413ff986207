#include "platform/tools/session/host_console.hpp"

#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "platform/support/interruption.hpp"

namespace linxsim {
namespace {

constexpr int kForever = -1;
// How long a pipe may be silent before a guest that has other work goes on without it.
constexpr int kPipeGraceMilliseconds = 500;
constexpr size_t kReadBytes = 4096;

}  // namespace

HostConsole::HostConsole() : has_screen_(isatty(STDERR_FILENO)) {
  struct stat input {
  }, output{}, error{};
  ended_ = fstat(STDIN_FILENO, &input) != 0;
  source_ = isatty(STDIN_FILENO) ? Source::kTerminal : S_ISREG(input.st_mode) ? Source::kFile : Source::kPipe;
  shares_screen_ = fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &error) == 0 &&
                   output.st_dev == error.st_dev && output.st_ino == error.st_ino;
}

void HostConsole::write(std::string_view bytes, bool is_error) {
  if (bytes.empty()) return;
  if (is_error || shares_screen_) {
    show_status("");
    mid_line_ = bytes.back() != '\n';
  }
  Console::write(bytes, is_error);
  if (!output_error_ && std::ferror(stdout)) output_error_ = errno;
}

int HostConsole::flush() {
  if (std::fflush(stdout) != 0 && !output_error_) output_error_ = errno;
  return output_error_;
}

void HostConsole::show_status(const std::string& text) {
  if (!has_screen_ || mid_line_ || (text.empty() && !status_shown_)) return;
  std::fprintf(stderr, "\r\033[K%s", text.c_str());
  status_shown_ = !text.empty();
}

void HostConsole::begin_message() {
  flush();
  show_status("");
  if (mid_line_) std::fputc('\n', stderr);
  mid_line_ = false;
}

// Whether a read would now return at once.
bool HostConsole::await(int milliseconds) {
  pollfd request{STDIN_FILENO, POLLIN, 0};
  if (::poll(&request, 1, 0) > 0) return true;
  if (milliseconds == 0) return false;
  flush();
  show_status("");
  // In steps, so that a signal that comes just before the wait is not missed.
  while (!interruption()) {
    if (::poll(&request, 1, kPipeGraceMilliseconds) > 0) return true;
    if (milliseconds != kForever) break;
  }
  return false;
}

void HostConsole::refill() {
  buffer_.resize(kReadBytes);
  const ssize_t count = ::read(STDIN_FILENO, buffer_.data(), buffer_.size());
  ended_ = count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN);
  buffer_.resize(count > 0 ? static_cast<size_t>(count) : 0);
  taken_ = 0;
  known_waiting_ = false;
}

Console::Input HostConsole::poll(Interest interest) {
  if (taken_ < buffer_.size() || known_waiting_) return Input::kWaiting;
  if (ended_) return Input::kEnded;
  int signals = interest == Interest::kAsleep ? kForever : 0;
  if (source_ == Source::kPipe) {
    signals = interest != Interest::kPassing ? kForever : silent_ ? 0 : kPipeGraceMilliseconds;
  }
  silent_ = !await(signals);
  if (silent_) return Input::kNoneYet;
  // A guest that only asks takes nothing from a stream that a later command may want.
  int waiting = 0;
  known_waiting_ = ioctl(STDIN_FILENO, FIONREAD, &waiting) == 0 && waiting > 0;
  if (known_waiting_) return Input::kWaiting;
  refill();
  return ended_ ? Input::kEnded : buffer_.empty() ? Input::kNoneYet : Input::kWaiting;
}

// A file fills the request. Anything else gives a line, so that a dialogue works.
std::string HostConsole::read(size_t limit) {
  std::string bytes;
  while (bytes.size() < limit && (source_ == Source::kFile || bytes.empty() || bytes.back() != '\n')) {
    if (taken_ < buffer_.size()) {
      bytes += buffer_[taken_++];
    } else if (!ended_ && await(kForever)) {
      refill();
    } else {
      break;
    }
  }
  input_taken_ += bytes.size();
  cut_short_ |= bytes.empty() && limit && !ended_;
  return bytes;
}

void HostConsole::skip_input(uint64_t bytes) {
  while (source_ != Source::kTerminal && input_taken_ < bytes) {
    if (read(std::min<uint64_t>(bytes - input_taken_, kReadBytes)).empty()) return;
  }
}

}  // namespace linxsim
