#include "modules/engines/memory_port/io_translator.hpp"

#include <algorithm>

#include "modules/isa/system/access.h"
#include "modules/isa/system/paging.h"

namespace linxsim {

IoTranslator::IoTranslator(Memory& memory) : memory_(memory), hart_(std::make_unique<lx_hart>()) {
  reader_.context = this;
  reader_.read = [](void* context, uint64_t address, void* data, size_t size, lx_access access) {
    return static_cast<IoTranslator*>(context)->read(address, data, size, access);
  };
  hart_->host = &reader_;
}

void IoTranslator::begin(const lx_hart& committed) {
  committed_ = &committed;
  iotlb_ = nullptr;
  is_identity_ = false;
  if (!pages_.empty()) pages_.clear();
  misses_.clear();
}

void IoTranslator::use(lx_iotlb& iotlb, Counts& counts) {
  iotlb_ = &iotlb;
  counts_ = &counts;
}

bool IoTranslator::read(uint64_t address, void* data, size_t size, lx_access access) {
  const bool may_be_free = is_fetching_ ? access == LX_ACCESS_FETCH : iotlb_ != nullptr;
  if (!is_fetching_) walk_.descriptors.at(walk_.levels++) = address;
  if (may_be_free && memory_.peek_table(address, data, size)) return true;
  walk_.is_timed = true;
  return memory_.read_table(address, data, size);
}

bool IoTranslator::fetch(uint64_t pc, uint64_t& bits, lx_trap& trap) {
  is_fetching_ = true;
  hart_->system = committed_->system;
  if (lx_fetch_virtual(hart_.get(), pc, &bits, &trap)) return true;
  lx_blame_body(&trap);
  return false;
}

bool IoTranslator::look_up(uint64_t address, lx_access access, uint64_t& physical, lx_trap& trap) {
  const uint64_t offset = address % LX_PAGE_BYTES, key = (address - offset) | access;
  if (const auto known = pages_.find(key); known != pages_.end()) {
    physical = known->second + offset;
    return true;
  }
  is_fetching_ = false;
  walk_ = {};
  hart_->system.mmu = committed_->system.mmu;
  if (!lx_translate_io(hart_.get(), address, access, &physical, &trap)) return false;
  is_identity_ = walk_.levels == 0;
  if (is_identity_) return true;
  pages_.emplace(key, physical - offset);
  if (iotlb_) consult_iotlb(address, physical);
  return true;
}

// A page inside a block that is about to be walked shares that walk.
void IoTranslator::consult_iotlb(uint64_t address, uint64_t physical) {
  walk_.mapping = lx_io_mapping_of(hart_->system.mmu.iottbr, address, physical, walk_.levels);
  ++counts_->lookups;
  if (lx_iotlb_hits(iotlb_, &walk_.mapping)) return;
  const auto is_same = [this](const Walk& miss) { return lx_same_io_mapping(&miss.mapping, &walk_.mapping); };
  if (walk_.levels < kLevels && std::any_of(misses_.rbegin(), misses_.rend(), is_same)) return;
  ++counts_->misses;
  misses_.push_back(walk_);
}

void IoTranslator::walk_misses() {
  if (misses_.empty()) return;
  std::vector<uint64_t> descriptors;
  for (unsigned level = 0; level < kLevels; ++level) {
    descriptors.clear();
    for (const Walk& walk : misses_) {
      if (level < walk.levels && !walk.is_timed) descriptors.push_back(walk.descriptors[level]);
    }
    std::sort(descriptors.begin(), descriptors.end());
    descriptors.erase(std::unique(descriptors.begin(), descriptors.end()), descriptors.end());
    counts_->descriptors += descriptors.size();
    memory_.time_descriptors(descriptors);
  }
  for (const Walk& walk : misses_) lx_iotlb_fill(iotlb_, &walk.mapping);
  misses_.clear();
}

}  // namespace linxsim
