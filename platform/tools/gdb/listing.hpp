// A program's instructions as a source file, with the DWARF sections that lead GDB from an address to a line.
#pragma once

#include <cstdint>
#include <string>

#include "platform/soc/image.hpp"
#include "platform/tools/gdb/frames.hpp"

namespace linxsim::gdb {

std::string instruction_text(const Image& image, uint64_t bits, uint64_t pc);

// Empty unless the program has that section, and .debug_info.
std::string debug_section(const Image& image, std::string_view name);

// One line an instruction. GDB looks for no prologue in a unit whose language is assembly, so a breakpoint on
// a function stays at its first byte.
class Listing {
 public:
  // `folder` is where `text` is to be saved, as listing.s.
  Listing(Soc& soc, std::string folder);

  void add(const lx_segment& segment);

  // The DWARF sections start as the program's own, and the listing covers the code that those leave out.
  std::string text, abbreviations, units, lines;
  FrameTable frames;

 private:
  static constexpr uint64_t kMaxListedBytes = 8 << 20;

  void add_range(const std::string& code, uint64_t base, uint64_t low, uint64_t high);
  void add_unit(uint64_t low, uint64_t high);
  uint64_t add_instruction(uint64_t pc, uint64_t bits);
  void add_line(const std::string& line);

  Soc& soc_;
  const Image& image_;
  std::string folder_;
  uint64_t own_abbreviations_;
  uint64_t line_ = 0, bytes_left_ = kMaxListedBytes;
};

}  // namespace linxsim::gdb
