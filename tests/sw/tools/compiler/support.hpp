// Assembly written on one line, with "; " between its statements.
#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <sstream>
#include <string>

#include "stages.h"

namespace linxsim {

using testing::HasSubstr;
using testing::Not;

inline std::string taken(char* text) {
  std::string copy = text;
  std::free(text);
  return copy;
}

// As LLVM lays it out: a label starts its line, and a tab comes before a mnemonic and after it.
inline std::string as_llvm_prints(const std::string& statements) {
  std::istringstream input(statements);
  std::string text;
  for (std::string statement; std::getline(input >> std::ws, statement, ';');) {
    const size_t blank = statement.find(' ');
    if (blank != std::string::npos && statement[0] != '#') statement[blank] = '\t';
    text += (statement.back() == ':' ? "" : "\t") + statement + "\n";
  }
  return text;
}

inline std::string on_one_line(const std::string& text) {
  std::istringstream input(text);
  std::string joined;
  for (std::string line; std::getline(input >> std::ws, line);) joined += (joined.empty() ? "" : "; ") + line;
  return joined;
}

inline std::string translated(const std::string& riscv, const char* passes = "") {
  return on_one_line(taken(translate_function(as_llvm_prints(riscv).c_str(), passes)));
}

// Of a function that is one block and returns a0, without the header and the return.
inline std::string body(const std::string& riscv, const char* passes = "") {
  std::string text = translated(riscv + "; jalr zero, 0(ra)", passes);
  const std::string opening = "C.BSTART.STD RET; ";
  const size_t end = text.rfind("; c.setc.tgt ra; C.BSTOP");
  if (text.rfind(opening, 0) != 0 || end == std::string::npos || end < opening.size()) return text;
  return text.substr(opening.size(), end - opening.size());
}

}  // namespace linxsim
