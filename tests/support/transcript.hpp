#pragma once

#include <linxsim/soc.hpp>

namespace linxsim {

// A console that keeps what the guest prints.
struct Transcript : Console {
  void write(std::string_view bytes, bool /*is_error*/) override { text += bytes; }
  std::string text;
};

}  // namespace linxsim
