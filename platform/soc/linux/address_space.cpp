#include "platform/soc/linux/address_space.hpp"

#include <algorithm>
#include <cerrno>

namespace linxsim {
namespace {

constexpr uint64_t kChunk = 1 << 16;
constexpr uint64_t kAddressLimit = uint64_t{1} << 47;

uint64_t end_of(AddressRange range) { return range.base + range.size; }

uint64_t first_overlap_end(const std::vector<AddressRange>& ranges, AddressRange range) {
  for (const AddressRange& other : ranges) {
    if (other.base < end_of(range) && range.base < end_of(other)) return end_of(other);
  }
  return 0;
}

AddressRange whole_pages(uint64_t address, uint64_t size) {
  require(address % abi::kPage == 0, EINVAL);
  require(size <= AddressSpace::kMappingArea.size && address <= kAddressLimit - size, ENOMEM);
  return {address, abi::page_up(size)};
}

AddressSpace::Mapping part(uint64_t start, AddressSpace::Mapping mapping, uint64_t from, uint64_t to) {
  mapping.offset += from - start;
  mapping.end = to;
  return mapping;
}

// Skips zeros, so that the copy is as sparse as the original.
void copy(const Call& call, uint64_t from, uint64_t to, uint64_t size) {
  std::string page(abi::kPage, '\0');
  for (uint64_t done = 0; done < size; done += page.size()) {
    call.read(from + done, page.data(), page.size());
    if (page.find_first_not_of('\0') != std::string::npos) call.write(to + done, page.data(), page.size());
  }
}

}  // namespace

AddressSpace::AddressSpace(Files& files, uint64_t break_start, std::vector<AddressRange> occupied,
                           std::vector<AddressRange> devices)
    : files_(files), occupied_(std::move(occupied)), devices_(std::move(devices)) {
  occupied_.insert(occupied_.end(), devices_.begin(), devices_.end());
  state_.break_start = state_.break_now = break_start;
}

AddressSpace::Pieces AddressSpace::pieces(AddressRange range) const {
  Pieces found;
  auto next = state_.mappings.upper_bound(range.base);
  if (next != state_.mappings.begin()) --next;
  for (; next != state_.mappings.end() && next->first < end_of(range); ++next) {
    const auto& [start, mapping] = *next;
    const uint64_t from = std::max(start, range.base), to = std::min(mapping.end, end_of(range));
    if (from < to) found.emplace_back(from, part(start, mapping, from, to));
  }
  return found;
}

uint64_t AddressSpace::conflict_end(AddressRange range) const {
  const auto after = state_.mappings.lower_bound(end_of(range));
  if (after != state_.mappings.begin() && std::prev(after)->second.end > range.base) {
    return std::prev(after)->second.end;
  }
  return first_overlap_end(occupied_, range);
}

// Above the highest mapping while there is room, which takes one step; then the lowest gap that fits.
uint64_t AddressSpace::find_room(uint64_t size) const {
  const uint64_t top = state_.mappings.empty() ? 0 : state_.mappings.rbegin()->second.end;
  for (uint64_t start : {std::max(top, kMappingArea.base), kMappingArea.base}) {
    while (start <= end_of(kMappingArea) - size) {
      const uint64_t blocked_until = conflict_end({start, size});
      if (!blocked_until) return start;
      start = abi::page_up(blocked_until);
    }
  }
  throw CallError{ENOMEM};
}

void AddressSpace::write_back(Machine& machine, AddressRange range) {
  for (const auto& [start, mapping] : pieces(range)) {
    if (!mapping.writes_back) continue;
    const uint64_t file_size = mapping.file->status().size;
    const uint64_t size = std::min(mapping.end - start, file_size - std::min(file_size, mapping.offset));
    for (uint64_t done = 0; done < size; done += kChunk) {
      std::string bytes(std::min(kChunk, size - done), '\0');
      if (machine.read(start + done, bytes.data(), bytes.size())) {
        mapping.file->write(machine, mapping.offset + done, bytes);
      }
    }
  }
}

void AddressSpace::unmap(Machine& machine, AddressRange range) {
  write_back(machine, range);
  for (const auto& [from, piece] : pieces(range)) {
    const auto whole = state_.mappings.extract(std::prev(state_.mappings.upper_bound(from)));
    const uint64_t start = whole.key(), end = whole.mapped().end;
    if (start < from) state_.mappings[start] = part(start, whole.mapped(), start, from);
    if (piece.end < end) state_.mappings[piece.end] = part(start, whole.mapped(), piece.end, end);
    machine.provide_zeros({from, piece.end - from});
  }
}

void AddressSpace::load(const Call& call, uint64_t start, const Mapping& mapping) {
  call.machine.provide_zeros({start, mapping.end - start});
  for (uint64_t done = 0; mapping.file && start + done < mapping.end; done += kChunk) {
    const std::string bytes = mapping.file->read(call.machine, files_.state().entropy, mapping.offset + done,
                                                 std::min(kChunk, mapping.end - start - done));
    if (bytes.empty()) break;
    call.write(start + done, bytes.data(), bytes.size());
  }
}

void AddressSpace::map(const Call& call, uint64_t start, const Mapping& mapping) {
  const AddressRange range{start, mapping.end - start};
  require(!first_overlap_end(devices_, range), ENOMEM);
  unmap(call.machine, range);
  load(call, start, mapping);
  state_.mappings[start] = mapping;
}

int64_t AddressSpace::brk(const Call& call) {
  const uint64_t wanted = call.args[0];
  if (wanted >= state_.break_start && wanted - state_.break_start <= kMappingArea.size) {
    const uint64_t old_end = abi::page_up(state_.break_now), new_end = abi::page_up(wanted);
    const AddressRange change{std::min(old_end, new_end),
                              std::max(old_end, new_end) - std::min(old_end, new_end)};
    if (new_end <= old_end || !conflict_end(change)) {
      if (change.size) call.machine.provide_zeros(change);
      state_.break_now = wanted;
    }
  }
  return static_cast<int64_t>(state_.break_now);
}

int64_t AddressSpace::mmap(const Call& call) {
  const uint64_t protection = call.args[2], flags = call.args[3];
  const bool fixed = flags & (abi::kMapFixed | abi::kMapFixedNoReplace);
  AddressRange range = whole_pages(fixed ? call.args[0] : 0, call.args[1]);
  require(range.size && (flags & abi::kMapType) && call.args[5] % abi::kPage == 0, EINVAL);
  require(!(flags & abi::kMapFixedNoReplace) || !conflict_end(range), EEXIST);
  if (!fixed) range.base = find_room(range.size);
  Mapping mapping{end_of(range), nullptr, call.args[5], false};
  if (!(flags & abi::kMapAnonymous) && files_.file(call.integer(4))->kind != OpenFile::Kind::kZero) {
    mapping.file = files_.file(call.integer(4));
    mapping.writes_back = (flags & abi::kMapShared) && (protection & abi::kProtectWrite);
    require(mapping.file->kind == OpenFile::Kind::kHost && !mapping.file->is_directory, ENODEV);
    require(mapping.file->readable() && (!mapping.writes_back || mapping.file->writable()), EACCES);
  }
  map(call, range.base, mapping);
  if (protection & abi::kProtectExecute) call.machine.code_changed();
  return static_cast<int64_t>(range.base);
}

int64_t AddressSpace::munmap(const Call& call) {
  require(call.args[1] != 0, EINVAL);
  unmap(call.machine, whole_pages(call.args[0], call.args[1]));
  return 0;
}

int64_t AddressSpace::mremap(const Call& call) {
  enum { kMayMove = 1, kFixed = 2 };
  const AddressRange old = whole_pages(call.args[0], call.args[1]);
  const bool fixed = call.args[3] & kFixed;
  AddressRange wanted = whole_pages(fixed ? call.args[4] : old.base, call.args[2]);
  require(old.size && wanted.size && !(fixed && first_overlap_end({old}, wanted)), EINVAL);
  const Pieces held = pieces(old);
  require(!held.empty() && held.front().first == old.base && held.back().second.end == end_of(old), EFAULT);
  Mapping mapping = held.front().second;
  if (!fixed && wanted.size <= old.size) {
    unmap(call.machine, {end_of(wanted), old.size - wanted.size});
  } else if (!fixed && !conflict_end({end_of(old), wanted.size - old.size})) {
    map(call, end_of(old), part(old.base, mapping, end_of(old), end_of(wanted)));
  } else {
    require(call.args[3] & kMayMove, fixed ? EINVAL : ENOMEM);
    if (!fixed) wanted.base = find_room(wanted.size);
    mapping.end = end_of(wanted);
    map(call, wanted.base, mapping);
    const uint64_t kept = std::min(old.size, wanted.size);
    call.machine.provide_zeros({wanted.base, kept});
    copy(call, old.base, wanted.base, kept);
    unmap(call.machine, old);
  }
  return static_cast<int64_t>(wanted.base);
}

int64_t AddressSpace::mprotect(const Call& call) {
  whole_pages(call.args[0], call.args[1]);
  if (call.args[2] & abi::kProtectExecute) call.machine.code_changed();
  return 0;
}

int64_t AddressSpace::madvise(const Call& call) {
  constexpr int kDiscard = 4;
  const AddressRange range = whole_pages(call.args[0], call.args[1]);
  if (call.integer(2) != kDiscard) return 0;
  write_back(call.machine, range);
  for (const auto& [start, mapping] : pieces(range)) load(call, start, mapping);
  const uint64_t from = std::max(range.base, state_.break_start);
  const uint64_t to = std::min(end_of(range), abi::page_up(state_.break_now));
  if (from < to) call.machine.provide_zeros({from, to - from});
  return 0;
}

int64_t AddressSpace::msync(const Call& call) {
  write_back(call.machine, whole_pages(call.args[0], call.args[1]));
  return 0;
}

}  // namespace linxsim
