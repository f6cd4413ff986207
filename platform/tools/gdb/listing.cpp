#include "platform/tools/gdb/listing.hpp"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "modules/isa/syntax/print.h"
#include "platform/soc/parts.hpp"
#include "platform/tools/gdb/dwarf.hpp"

namespace linxsim::gdb {

using namespace std::string_literals;

std::string instruction_text(const Image& image, uint64_t bits, uint64_t pc) {
  const lx_symboliser name_address = [](void* context, uint64_t address, char* text, size_t capacity) {
    const std::string name = static_cast<const Image*>(context)->describe(address);
    return std::snprintf(text, capacity, "%s", name.c_str()) > 0;
  };
  char text[LX_PRINT_CAPACITY];
  lx_print_symbolic(bits, pc, name_address, const_cast<Image*>(&image), text, sizeof text);
  return text;
}

std::string debug_section(const Image& image, std::string_view name) {
  std::string found;
  bool has_units = false;
  for (size_t i = 0; i < image.debug_section_count; ++i) {
    const lx_debug_section& section = image.debug_sections[i];
    has_units |= section.name == ".debug_info"s;
    if (section.name == name) found.assign(section.bytes, section.size);
  }
  return has_units ? found : "";
}

Listing::Listing(Soc& soc, std::string folder)
    : abbreviations(debug_section(parts_of(soc).image, ".debug_abbrev")),
      units(debug_section(parts_of(soc).image, ".debug_info")),
      lines(debug_section(parts_of(soc).image, ".debug_line")),
      frames(debug_section(parts_of(soc).image, ".debug_frame")),
      soc_(soc),
      image_(parts_of(soc).image),
      folder_(std::move(folder)),
      own_abbreviations_(abbreviations.size()) {
  // A compilation unit with no children: its name, folder, language, first and last address, and line table.
  abbreviations += "\x01\x11\0\x03\x08\x1B\x08\x13\x05\x11\x01\x12\x01\x10\x06\0\0\0"s;
}

void Listing::add(const lx_segment& segment) {
  const uint64_t size = std::min(segment.memory_size, bytes_left_);
  std::string code(size + sizeof(uint64_t), '\0');
  if (!size || !soc_.read(segment.address, code.data(), size)) return;
  bytes_left_ -= size;
  const uint64_t base = segment.virtual_address;
  for (const auto& [low, high] : frames.undescribed(base, base + size)) add_range(code, base, low, high);
}

void Listing::add_range(const std::string& code, uint64_t base, uint64_t low, uint64_t high) {
  add_unit(low, high);
  std::string program = "\0\x09\x02"s;  // set the address
  append_integer(program, low, 8);
  frames.begin_function(true);
  uint64_t row_line = 1;
  for (uint64_t pc = low, length = 0; pc < high; pc += length) {
    length = add_instruction(pc, load_integer(code.substr(pc - base, sizeof(uint64_t))));
    program += '\x03';  // advance the line, make a row, advance the address
    append_leb(program, static_cast<int64_t>(line_ - std::exchange(row_line, line_)));
    program += {'\x01', '\x02', static_cast<char>(length)};
  }
  // Version 2, with nine standard opcodes, no folder and one file; then the end of the sequence.
  const std::string header = "\x01\x01\0\x01\x0A\0\x01\x01\x01\x01\0\0\0\x01\0listing.s\0\0\0\0\0"s;
  lines += with_length("\x02\0"s + with_length(header) + program + "\0\x01\x01"s);
}

void Listing::add_unit(uint64_t low, uint64_t high) {
  constexpr unsigned kAssembly = 0x8001;
  std::string unit = "\x03\0"s;
  append_integer(unit, own_abbreviations_, 4);
  unit += "\x08\x01listing.s\0"s + folder_ + '\0';
  append_integer(unit, kAssembly, 2);
  append_integer(unit, low, 8);
  append_integer(unit, high, 8);
  append_integer(unit, lines.size(), 4);
  units += with_length(unit);
}

// Returns its length, cut short at a symbol so that data among the code does not hide what follows.
uint64_t Listing::add_instruction(uint64_t pc, uint64_t bits) {
  const lx_symbol *const first = image_.symbols, *const end = first + image_.symbol_count;
  const lx_symbol* symbol =
      std::partition_point(first, end, [pc](const lx_symbol& s) { return s.address < pc; });
  for (; symbol != end && symbol->address == pc; ++symbol) {
    std::string label = symbol->name;
    std::replace_if(
        label.begin(), label.end(), [](unsigned char c) { return c < ' '; }, '?');
    add_line(label + ":");
    if (symbol->is_function) frames.begin_function(true);
  }
  if (pc == image_.entry) frames.begin_function(false);
  lx_insn insn;
  lx_decode(bits, pc, &insn);
  if (symbol != end) insn.length = std::min<uint64_t>(insn.length, symbol->address - pc);
  frames.add(pc, insn);
  add_line((lx_starts_block(&insn) ? "    " : "        ") + instruction_text(image_, bits, pc));
  return insn.length;
}

void Listing::add_line(const std::string& line) {
  text += line + '\n';
  ++line_;
}

}  // namespace linxsim::gdb
