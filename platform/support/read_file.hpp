// sw/tools/text's readers for C++. Failures throw Error.
#pragma once

#include <string>

#include "platform/support/error.hpp"
#include "sw/tools/text/text_file.h"

namespace linxsim {

// As UTF-8 with LF, whatever its encoding; pass lx_read_file for the bytes as they are.
inline std::string read_file(const std::string& path, size_t limit,
                             decltype(&lx_read_file) reader = lx_read_text_file) {
  lx_contents contents;
  lx_error error;
  if (!reader(path.c_str(), limit, &contents, &error)) throw Error(error.text);
  std::string text(contents.data, contents.size);
  lx_contents_free(&contents);
  return text;
}

}  // namespace linxsim
