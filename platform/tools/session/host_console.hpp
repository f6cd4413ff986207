// The guest's console on the host's standard streams, with a status line that never mixes with its output.
#pragma once

#include <linxsim/soc.hpp>

#include <string>

namespace linxsim {

// Standard input is touched only when the guest asks for input. A file or a pipe gives the same run every
// time, however the pipe's bytes are spaced, if its writer is never silent for long while the guest has other
// work.
class HostConsole : public Console {
 public:
  HostConsole();

  void write(std::string_view bytes, bool is_error) override;
  Input poll(Interest interest) override;
  std::string read(size_t limit) override;

  // For checkpoints: how much of a file or a pipe the guest has read, and whether a signal made a read look
  // like the end of the input.
  uint64_t input_taken() const { return source_ == Source::kTerminal ? 0 : input_taken_; }
  void skip_input(uint64_t bytes);
  bool input_cut_short() const { return cut_short_; }

  // An errno value if standard output has failed, or 0.
  int flush();
  // On a terminal, replaces the status line; an empty text removes it.
  void show_status(const std::string& text);
  // Makes way for the simulator's own lines on standard error.
  void begin_message();

 private:
  enum class Source { kFile, kPipe, kTerminal };

  bool await(int milliseconds);
  void refill();

  Source source_;
  std::string buffer_;
  size_t taken_ = 0;
  uint64_t input_taken_ = 0;
  bool cut_short_ = false;
  bool ended_ = false, silent_ = false, known_waiting_ = false;
  bool shares_screen_, has_screen_, status_shown_ = false, mid_line_ = false;
  int output_error_ = 0;
};

}  // namespace linxsim
