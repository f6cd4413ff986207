#include "modules/cpu/debug/inspector.hpp"

#include <algorithm>
#include <cstdio>

#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/system/paging.h"

namespace linxsim {

// One hart's code and symbols, for report.h.
struct Inspector::View {
  const Inspector& inspector;
  const lx_hart& hart;

  lx_report_sources sources() {
    return {this,
            [](void* context, uint64_t address, void* data, size_t size) {
              const View& view = *static_cast<View*>(context);
              return view.inspector.peek(view.hart, address, data, size);
            },
            [](void* context, uint64_t address, char* text, size_t capacity) {
              const Symbolizer& symbolizer = static_cast<View*>(context)->inspector.symbolizer_;
              const std::string name = symbolizer ? symbolizer(address) : std::string();
              std::snprintf(text, capacity, "%s", name.c_str());
              return !name.empty();
            }};
  }
};

bool Inspector::translate(const lx_hart& hart, uint64_t address, uint64_t& physical) const {
  physical = address;
  if (!hart.system.translating) return true;
  lx_walk walk;
  lx_walk_status status = lx_walk_begin(&hart, address, &walk);
  while (status == LX_WALK_READ) {
    uint64_t descriptor = 0;
    if (!bus_.inspect(walk.descriptor_address, &descriptor, sizeof descriptor)) return false;
    status = lx_walk_feed(&walk, descriptor);
  }
  physical = walk.result.physical_page | lx_page_offset(address);
  return status == LX_WALK_DONE;
}

template <class Access>
bool Inspector::for_each_page(const lx_hart& hart, uint64_t address, size_t size, Access access) const {
  for (size_t done = 0; done < size;) {
    const size_t part = std::min<size_t>(size - done, LX_PAGE_BYTES - lx_page_offset(address + done));
    uint64_t physical = 0;
    if (!translate(hart, address + done, physical) || !access(physical, done, part)) return false;
    done += part;
  }
  return true;
}

bool Inspector::peek(const lx_hart& hart, uint64_t address, void* data, size_t size) const {
  return for_each_page(hart, address, size, [&](uint64_t physical, size_t offset, size_t part) {
    return bus_.inspect(physical, static_cast<uint8_t*>(data) + offset, part);
  });
}

bool Inspector::poke(const lx_hart& hart, uint64_t address, const void* data, size_t size) {
  return for_each_page(hart, address, size, [&](uint64_t physical, size_t offset, size_t part) {
    return bus_.poke(physical, static_cast<const uint8_t*>(data) + offset, part);
  });
}

// A block start that has yet to end the block before it may never run.
bool Inspector::at_instruction_start(const lx_hart& hart) const {
  if (hart.block.phase == LX_PHASE_TEMPLATE) return false;
  View view{*this, hart};
  const lx_report_sources sources = view.sources();
  uint64_t bits = 0;
  if (!lx_block_is_open(&hart.block) || !lx_read_instruction(&sources, hart.pc, &bits)) return true;
  lx_insn insn;
  lx_decode(bits, hart.pc, &insn);
  return !lx_starts_block(&insn);
}

std::string Inspector::describe(const lx_hart& hart, const lx_history& history) const {
  View view{*this, hart};
  const lx_report_sources sources = view.sources();
  std::string buffer(1 << 14, '\0');
  lx_text text{buffer.data(), buffer.size(), 0};
  lx_describe_address(&sources, hart.pc, &text);
  lx_describe_hart(&sources, &hart, &history, &text);
  return buffer.substr(0, text.length);
}

}  // namespace linxsim
