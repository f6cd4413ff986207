#include "platform/tools/trace/labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <string_view>

#include "modules/isa/syntax/print.h"

namespace linxsim {
namespace {

constexpr size_t kLongestSymbol = 120;

// The length of the printable character that `text` begins with, or 0.
size_t character_length(std::string_view text) {
  const unsigned first = static_cast<unsigned char>(text[0]);
  if (first < 0x80) return first >= ' ' && first != 0x7F && first != '\\';
  const size_t length = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : 2;
  if (first < 0xC2 || first > 0xF4 || text.size() < length) return 0;
  uint32_t code = first & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3F);
  }
  constexpr uint32_t kLeast[] = {0xA0, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= kLeast[length - 2] && code <= 0x10FFFF && !is_surrogate ? length : 0;
}

// The backslash is escaped too, since Konata would take \n for a line break.
std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty() && result.size() < kLongestSymbol) {
    const size_t length = character_length(text);
    result += length ? std::string(text.substr(0, length))
                     : fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return text.empty() ? result : result + "...";
}

std::string place_label(const lx_image& image, uint64_t pc) {
  const lx_symbol* symbol = lx_image_symbol_at(&image, pc);
  if (!symbol) return fmt::format("{:#x}", pc);
  const std::string name = printable(symbol->name);
  return pc == symbol->address ? name : fmt::format("{}+{:#x}", name, pc - symbol->address);
}

bool name_target(void* image, uint64_t address, char* text, size_t capacity) {
  std::snprintf(text, capacity, "%s", place_label(*static_cast<const lx_image*>(image), address).c_str());
  return true;
}

std::string instruction_label(const lx_image& image, uint64_t pc, uint64_t raw) {
  char text[2 * LX_PRINT_CAPACITY];
  lx_print_symbolic(raw, pc, name_target, const_cast<lx_image*>(&image), text, sizeof text);
  std::replace(text, text + std::strlen(text), '\t', ' ');
  return place_label(image, pc) + ": " + text;
}

size_t repeats(const std::vector<Step>& steps, lx_stage stage) {
  const auto is_it = [stage](const Step& step) { return step.stage == stage; };
  return std::max<size_t>(std::count_if(steps.begin(), steps.end(), is_it), 1) - 1;
}

}  // namespace

const char* stage_name(lx_stage stage) {
#define LX_STAGE_NAME(name) #name,
  static constexpr const char* kNames[] = {LX_STAGES(LX_STAGE_NAME)};
  return kNames[stage];
}

const char* fate_name(Fate fate) {
  static constexpr const char* kNames[] = {"in flight", "retired", "flushed", "left"};
  return kNames[static_cast<size_t>(fate)];
}

std::string uop_label(const lx_image& image, const TracedUop& uop) {
  return instruction_label(image, uop.pc, uop.raw);
}

std::string uop_detail(const TracedUop& uop) {
  std::string text = fmt::format("pc {:#x}, hart {}", uop.pc, uop.hart);
  if (uop.bid) text += fmt::format(", BID {:#x}", *uop.bid);
  text +=
      fmt::format(", cycles {} to {}, {}", uint64_t{uop.steps[0].cycle}, uop.end - 1, fate_name(uop.fate));
  const size_t replays = repeats(uop.steps, LX_STAGE_P1) + repeats(uop.data_steps, LX_STAGE_P1) +
                         repeats(uop.steps, LX_STAGE_E1);
  return replays ? text + fmt::format(", replays {}", replays) : text;
}

std::string block_label(const lx_image& image, const TracedBlock& block) {
  if (!block.pc) return fmt::format("BID {:#x}", block.bid);
  return instruction_label(image, *block.pc, block.raw);
}

}  // namespace linxsim
