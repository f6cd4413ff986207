#include "tlm/direct_memory.hpp"

#include <cstring>

namespace linxsim {

DirectMemory::DirectMemory(tlm::tlm_initiator_socket<>& socket, const CpuConfig& config)
    : socket_(socket), use_dmi_(config.bus.dmi != 0) {
  for (const AddressRange& device : config.devices)
    if (device.size != 0) devices_.push_back(device);
}

const DirectMemory::Grant* DirectMemory::Direction::find(uint64_t address) const {
  const auto entry = grants.lower_bound(address);
  return entry != grants.end() && entry->second.first <= address ? &entry->second : nullptr;
}

void DirectMemory::Direction::add(const Grant& grant) {
  auto entry = grants.lower_bound(grant.last);
  if (entry != grants.end() && entry->second.first <= grant.first) return;
  for (entry = grants.lower_bound(grant.first); entry != grants.end() && entry->first <= grant.last;)
    entry = entry->second.first >= grant.first ? grants.erase(entry) : std::next(entry);
  grants[grant.last] = grant;
}

void DirectMemory::ask(uint64_t address, bool for_write) {
  prepare(payload_, for_write ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND, address, nullptr, 0);
  tlm::tlm_dmi dmi;
  const bool granted = socket_->get_direct_mem_ptr(payload_, dmi) && dmi.get_dmi_ptr();
  const Grant grant{dmi.get_start_address(), dmi.get_end_address(), dmi.get_dmi_ptr()};
  const bool covers = grant.first <= address && address <= grant.last;
  if (granted && covers) {
    if (dmi.is_read_allowed()) directions_[false].add(grant);
    if (dmi.is_write_allowed()) directions_[true].add(grant);
    if (for_write ? dmi.is_write_allowed() : dmi.is_read_allowed()) return;
  }
  Refusal refusal{address & ~(kPageBytes - 1), address | (kPageBytes - 1)};
  if (covers)
    refusal = {std::max<uint64_t>(refusal.first, grant.first), std::min<uint64_t>(refusal.last, grant.last)};
  directions_[for_write].no_dmi[slot_of(address)] = refusal;
}

const DirectMemory::Grant* DirectMemory::grant_at(uint64_t address, bool for_write) {
  Direction& direction = directions_[for_write];
  if (!use_dmi_) return nullptr;
  const Grant* grant = direction.find(address);
  if (!grant && !direction.no_dmi[slot_of(address)].covers(address)) {
    ask(address, for_write);
    grant = direction.find(address);
  }
  const uint64_t page = address & ~(kPageBytes - 1);
  if (grant && grant->first <= page && grant->last >= page + (kPageBytes - 1) && !is_device(page, kPageBytes))
    direction.pages[slot_of(address)] = {page / kPageBytes, grant->host + (page - grant->first)};
  return grant;
}

uint8_t* DirectMemory::pointer(uint64_t address, uint64_t size, bool for_write) {
  if (size == 0 || is_device(address, size)) return nullptr;
  const Grant* grant = grant_at(address, for_write);
  return grant && size - 1 <= grant->last - address ? grant->host + (address - grant->first) : nullptr;
}

size_t DirectMemory::copy(uint64_t address, uint8_t* data, size_t size, bool to_memory) {
  if (size == 0 || wraps(address, size) || is_device(address, size)) return 0;
  size_t done = 0;
  while (done < size) {
    const uint64_t at = address + done;
    size_t piece = std::min<uint64_t>(size - done, kPageBytes - at % kPageBytes);
    if (const Grant* grant = grant_at(at, to_memory)) {
      piece = std::min<uint64_t>(piece - 1, grant->last - at) + 1;
      uint8_t* host = grant->host + (at - grant->first);
      std::memcpy(to_memory ? host : data + done, to_memory ? data + done : host, piece);
    } else {
      piece = debug(at, data + done, piece, to_memory);
      if (piece == 0) break;
    }
    done += piece;
  }
  return done;
}

size_t DirectMemory::debug(uint64_t address, uint8_t* data, size_t size, bool to_memory) {
  Refusal& refusal = no_debug_[slot_of(address)];
  if (!to_memory && refusal.covers(address)) return 0;
  prepare(payload_, to_memory ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND, address, data, size);
  const size_t moved = std::min<size_t>(socket_->transport_dbg(payload_), size);
  // With no DMI request made, a memory that grows has nobody to tell, so nothing may be remembered.
  if (moved == 0 && !to_memory && use_dmi_) {
    const bool same_page =
        refusal.first <= refusal.last && refusal.first / kPageBytes == address / kPageBytes;
    refusal = same_page ? Refusal{std::min(refusal.first, address), std::max(refusal.last, address)}
                        : Refusal{address, address};
  }
  return moved;
}

bool DirectMemory::invalidate(uint64_t first, uint64_t last) {
  bool taken = false;
  for (Direction& direction : directions_) {
    auto entry = direction.grants.lower_bound(first);
    for (; entry != direction.grants.end() && entry->second.first <= last; taken = true)
      entry = direction.grants.erase(entry);
    direction.pages.fill({});
    direction.no_dmi.fill({});
  }
  no_debug_.fill({});
  return taken;
}

void DirectMemory::hint(uint64_t address) {
  for (Direction& direction : directions_) direction.no_dmi[slot_of(address)] = {};
  no_debug_[slot_of(address)] = {};
}

}  // namespace linxsim
