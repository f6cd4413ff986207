// Sparse RAM. Regions come and go during the run, and cost host memory only where they are written.
#pragma once

#include <linxsim/config.hpp>

#include <functional>
#include <random>
#include <systemc>
#include <tlm>
#include <vector>

#include "tlm/data_channel.h"
#include "tlm/sparse_store.hpp"

namespace linxsim {

struct MemoryTiming {
  sc_core::sc_time clock_period{1, sc_core::SC_NS};
  uint64_t latency = 20;         // cycles
  uint64_t bytes_per_cycle = 0;  // 0 is unlimited
  uint64_t random_latency = 0;   // each transaction takes 0 to this many cycles more
  uint64_t seed = 1;
  uint64_t burst_bytes = 1;  // bandwidth is used in aligned bursts of this size
  uint64_t extra_write_latency = 0;
};

// It never waits: it performs a transaction at once and annotates its latency.
class Memory : public sc_core::sc_module, private tlm::tlm_fw_transport_if<> {
 public:
  static constexpr uint64_t kPageBytes = SparseStore::kPageBytes;

  tlm::tlm_target_socket<> socket{"socket"};

  explicit Memory(const sc_core::sc_module_name& name, const MemoryTiming& timing = {});

  // Both act on every page that the range touches. New pages read as zero, and pages that are there already
  // keep their contents. False if the range wraps around the address space.
  bool add(uint64_t base, uint64_t size);
  bool remove(uint64_t base, uint64_t size);

  bool contains(uint64_t address, uint64_t size) const { return store_.contains(address, size); }
  bool overlaps(uint64_t address, uint64_t size) const { return store_.overlaps(address, size); }
  std::vector<AddressRange> regions() const;  // ascending, with neighbours joined

  // For loaders: they take no time, and no CPU snoops them. All or nothing.
  bool read(uint64_t address, void* data, size_t size) { return store_.read(address, data, size); }
  bool write(uint64_t address, const void* data, size_t size) { return store_.write(address, data, size); }
  // In ascending order, each page that is not all zero.
  void for_each_used_page(const SparseStore::PageVisitor& visit) const { store_.for_each_used_page(visit); }

  struct Traffic {
    uint64_t reads = 0, writes = 0, bytes = 0, bursts = 0;
    uint64_t queued_cycles = 0;  // that transactions spent waiting for bandwidth
  };
  const Traffic& traffic() const { return traffic_; }

 private:
  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
  unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;

  void charge(const tlm::tlm_generic_payload& payload, uint64_t bursts, sc_core::sc_time& delay);
  void invalidate(uint64_t base, uint64_t size);

  const MemoryTiming timing_;
  const sc_core::sc_time latency_;
  SparseStore store_;
  std::mt19937_64 random_;
  lx_data_channel pins_;
  Traffic traffic_;
  bool dmi_asked_ = false;
};

}  // namespace linxsim
