#pragma once

#include <gtest/gtest.h>

#include <string>

#include "modules/isa/syntax/parse.h"
#include "modules/isa/syntax/print.h"

namespace linxsim::isa_test {

constexpr uint64_t kPc = 0x4000'1234;

inline std::string print(uint64_t bits, uint64_t pc = kPc) {
  char text[LX_PRINT_CAPACITY];
  lx_print(bits, pc, text, sizeof text);
  return text;
}

// The bits of an instruction at `pc`, whose operands are all numbers.
inline uint64_t assemble(const std::string& text, uint64_t pc = kPc) {
  lx_parsed parsed{};
  lx_parse_error error{};
  EXPECT_TRUE(lx_parse(text.c_str(), nullptr, nullptr, &parsed, &error)) << text << ": " << error.message;
  lx_encoded& insn = parsed.insns[0];
  if (insn.fixup.kind != LX_FIXUP_NONE) {
    EXPECT_EQ(lx_apply_fixup(&insn.bits, insn.fixup.kind, insn.fixup.expression.value, pc), LX_FIXUP_APPLIED)
        << text;
  }
  return insn.bits;
}

inline lx_insn decode(uint64_t bits) {
  lx_insn insn;
  lx_decode(bits, kPc, &insn);
  return insn;
}

inline lx_insn decode(const std::string& text) { return decode(assemble(text)); }

}  // namespace linxsim::isa_test
