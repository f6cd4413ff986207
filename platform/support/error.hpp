// How the platform refuses bad input.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace linxsim {

// The message is for users: it names the file, the place and the cause.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <typename... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw Error(fmt::format(format, std::forward<Arguments>(arguments)...));
}

}  // namespace linxsim
