// Puts a program into the SoC's RAM and sets up its harts.
#include <algorithm>
#include <optional>

#include "modules/isa/insn.h"
#include "platform/soc/linux/initial_stack.hpp"
#include "platform/soc/parts.hpp"
#include "platform/support/error.hpp"
#include "tlm/payload.hpp"

namespace linxsim {
namespace {

// clang-format off
constexpr uint8_t kBootStub[kBootStubBytes] = {
    0x00, 0x08,                          //     C.BSTART.STD
    0x0e, 0x10, 0x97, 0x4f, 0x00, 0x00,  //     hl.lui 0x10000004, ->t
    0x59, 0x20, 0x81, 0x01,              //     swi a0, [t#1, 0]
    0x02, 0x00,                          // 1:  C.BSTART DIRECT, 1b
    0x00, 0x00,                          //     C.BSTOP
};
// clang-format on

// Where a segment that is loaded into ROM is copied to. An address in the mapping area or above is one that
// only page tables give a meaning.
std::optional<AddressRange> run_time_range(const lx_segment& segment) {
  const bool is_copied =
      segment.virtual_address != segment.address && segment.virtual_address < AddressSpace::kMappingArea.base;
  return is_copied ? std::optional<AddressRange>({segment.virtual_address, segment.memory_size})
                   : std::nullopt;
}

std::vector<AddressRange> segment_ranges(const Image& image) {
  std::vector<AddressRange> ranges;
  for (size_t i = 0; i < image.segment_count; ++i) {
    ranges.push_back({image.segments[i].address, image.segments[i].memory_size});
    if (const auto copy = run_time_range(image.segments[i])) ranges.push_back(*copy);
  }
  return ranges;
}

const AddressRange* first_overlap(const std::vector<AddressRange>& ranges, AddressRange range) {
  const auto found = std::find_if(ranges.begin(), ranges.end(), [&](const AddressRange& other) {
    return overlap(range.base, range.size, other.base, other.size);
  });
  return found == ranges.end() ? nullptr : &*found;
}

// The stacks lie at the end of RAM, unless the program itself reaches there.
AddressRange place_stacks(SocParts& parts) {
  constexpr uint64_t kLinuxStackBytes = 8 << 20;
  const uint64_t ram = parts.config.memory.size;
  const uint64_t others = (parts.harts() - 1) * parts.config.soc.stack_size;
  const uint64_t size = std::min(ram, others + kArgumentBytes + std::min(kLinuxStackBytes, ram / 4));
  if (parts.image.is_memh || !first_overlap(segment_ranges(parts.image), {ram - size, size})) {
    return {ram - size, size};
  }
  const uint64_t roomy = others + kArgumentBytes + kLinuxStackBytes;
  const AddressRange moved{AddressSpace::kMappingArea.base - roomy, roomy};
  parts.memory.add(moved.base, moved.size);
  return moved;
}

void copy_segments(SocParts& parts, const std::string& name) {
  for (size_t i = 0; i < parts.image.segment_count; ++i) {
    const lx_segment& segment = parts.image.segments[i];
    const uint64_t last = segment.address + segment.memory_size - 1;
    if (const AddressRange* device = first_overlap(parts.not_ram, {segment.address, segment.memory_size})) {
      refuse("{}: the segment at {:#x}-{:#x} overlaps the devices at {:#x}-{:#x}", name, segment.address,
             last, device->base, device->base + device->size - 1);
    }
    if (!parts.memory.add(segment.address, segment.memory_size) ||
        (segment.size && !parts.memory.write(segment.address, segment.bytes, segment.size))) {
      refuse("{}: the segment at {:#x}-{:#x} does not fit in memory", name, segment.address, last);
    }
    const auto copy = run_time_range(segment);
    if (copy && !first_overlap(parts.not_ram, *copy)) parts.memory.add(copy->base, copy->size);
  }
}

void write_arguments(SocParts& parts, const Program& program, const std::string& name, uint64_t sp) {
  // Only the last part of the name, so that a run does not depend on where the program lies.
  std::vector<std::string> arguments{name.substr(name.rfind('/') + 1)};
  arguments.insert(arguments.end(), program.arguments.begin(), program.arguments.end());
  const std::string bytes = initial_stack(sp, parts.image, arguments, program.environment);
  const uint64_t limit =
      parts.harts() > 1 ? std::min(kArgumentBytes, parts.config.soc.stack_size / 2) : kArgumentBytes;
  if (bytes.size() > limit) {
    refuse("the guest's arguments and environment take {} bytes; the limit is {}", bytes.size(), limit);
  }
  parts.memory.write(sp, bytes.data(), bytes.size());
}

}  // namespace

void SocParts::boot(const Program& program) {
  const std::string name = program.files.empty() ? "program" : program.files.front();
  const AddressRange stacks = place_stacks(*this);
  const uint64_t stub = stacks.base + stacks.size - kBootStubBytes;
  memory.write(stub, kBootStub, sizeof kBootStub);
  copy_segments(*this, name);

  for (unsigned hart = 0; hart < harts(); ++hart) {
    std::vector<uint64_t> registers(LX_GPR_COUNT);
    registers[LX_REG_SP] = stub - kArgumentBytes - hart * config.soc.stack_size;
    registers[LX_REG_A0] = hart;
    registers[LX_REG_RA] = stub;
    if (!image.is_memh) write_arguments(*this, program, name, registers[LX_REG_SP]);
    cpus[hart / config.cpu.core.threads]->boot(hart % config.cpu.core.threads, image.entry, registers);
  }

  std::vector<AddressRange> occupied = segment_ranges(image);
  occupied.push_back(stacks);
  serve_system_calls(std::make_unique<Process>(program.directory, image.break_start, occupied, not_ram));
}

}  // namespace linxsim
