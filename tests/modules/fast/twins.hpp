// Two equal machines, one run by the fast core and one by lx_step(), and the comparison between them.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <tuple>

#include "modules/fast/fast.h"
#include "modules/isa/system/tlb.h"
#include "tests/support/flat_host.hpp"

namespace linxsim::test {

// Code is a ROM that can be patched from outside, and every other address falls somewhere in a few data
// pages, so random accesses succeed. One of those pages is a device, which notes when it was used.
class Machine : public FlatHost {
 public:
  static constexpr uint64_t kCodeEnd = 0x20000, kData = 0x20000, kDataBytes = 0x8000, kDevice = 0x27000;
  static constexpr uint64_t kTables = 0xC0000;

  Machine() { hart.tlb = tlb_.get(); }

  uint8_t* locate(uint64_t address, lx_access access) override {
    if (access == LX_ACCESS_WALK) return FlatHost::locate(address, access);
    if (address >= kEntry && address < kCodeEnd)
      return access == LX_ACCESS_STORE ? nullptr : &memory[address];
    return access == LX_ACCESS_FETCH ? nullptr : &memory[kData + address % kDataBytes];
  }
  uint8_t* map(uint64_t page, lx_access access) override {
    ++pages_mapped;
    return is_device(page) ? nullptr : locate(page, access);
  }
  bool read(uint64_t address, void* data, size_t size, lx_access access) override {
    reads += access == LX_ACCESS_LOAD;
    if (access == LX_ACCESS_LOAD && is_device(address)) note_device_access(address);
    return FlatHost::read(address, data, size, access);
  }
  bool write(uint64_t address, const void* data, size_t size) override {
    if (is_device(address)) note_device_access(address);
    return FlatHost::write(address, data, size);
  }
  void maintain(const lx_maintenance& request) override {
    if (!core) return;
    if (request.kind == LX_FORGET_CODE) lx_fast_forget_code(core);
    if (request.kind == LX_FORGET_TRANSLATIONS || request.kind == LX_FORGET_CONTEXT)
      lx_fast_forget_mappings(core);
  }

  lx_fast* core = nullptr;
  uint64_t device_history = 0, reads = 0, pages_mapped = 0;
  bool device_yields = false;

 private:
  static bool is_device(uint64_t address) {
    return (address < kEntry || address >= kCodeEnd) && kData + address % kDataBytes >= kDevice;
  }
  void note_device_access(uint64_t address) {
    device_history = (device_history * 31 + hart.instructions) * 31 + address;
    if (core && device_yields) lx_fast_yield(core);
  }

  std::unique_ptr<lx_tlb, void (*)(lx_tlb*)> tlb_{lx_tlb_create(16), lx_tlb_destroy};
};

class Twins : public ::testing::Test {
 protected:
  Twins() { fast.core = lx_fast_create(&fast.hart); }
  ~Twins() override { lx_fast_destroy(fast.core); }

  template <typename Change>
  void both(Change change) {
    change(fast);
    change(reference);
  }

  void assemble(uint64_t address, const std::vector<std::string>& lines) {
    both([&](Machine& machine) { machine.assemble(address, lines); });
  }

  // One call of the fast core, after which the reference must reach the very same state.
  void run(uint64_t budget) {
    const uint64_t limit = fast.hart.instructions + budget;
    lx_fast_run(fast.core, budget);
    ASSERT_LE(fast.hart.instructions, limit);
    while (reference.hart.run_state == LX_HART_RUNNING &&
           reference.hart.instructions < fast.hart.instructions) {
      reference.step();
    }
    // The fast core may have gone on through steps that retire no instruction.
    while (reference.hart.run_state == LX_HART_RUNNING &&
           reference.hart.instructions == fast.hart.instructions &&
           (position(reference.hart) != position(fast.hart) || !same_system_state()) &&
           ++idle_steps_ < 100000) {
      reference.step();
    }
    idle_steps_ = 0;
    compare();
  }

  void run_until_stopped() {
    for (int runs = 0; runs < 10000 && fast.hart.run_state == LX_HART_RUNNING && !HasFailure(); ++runs)
      run(100000);
    ASSERT_NE(fast.hart.run_state, LX_HART_RUNNING);
  }

  Machine fast, reference;

 private:
  static std::array<uint64_t, 5> position(const lx_hart& hart) {
    return {hart.instructions, hart.pc, hart.block.phase, hart.block.progress, hart.run_state};
  }

  static auto details(const lx_hart& hart) {
    const lx_block& block = hart.block;
    return std::make_tuple(block.pc, block.target, +block.type, +block.exit_kind, block.condition,
                           block.has_target, block.has_body, +hart.t_pushes, +hart.u_pushes, hart.fcsr,
                           hart.just_returned, hart.reservation.valid, +hart.fault.number, hart.fault.cause,
                           hart.fault.argument);
  }

  bool same_system_state() const {
    const auto bytes = [](const Machine& machine) {
      return reinterpret_cast<const char*>(&machine.hart.system);
    };
    return std::memcmp(bytes(fast), bytes(reference), sizeof(lx_system_state)) == 0;
  }

  void compare() {
    ASSERT_EQ(position(fast.hart), position(reference.hart));
    ASSERT_EQ(details(fast.hart), details(reference.hart)) << std::hex << "at 0x" << fast.hart.pc;
    for (unsigned slot = 0; slot < LX_REG_SCRATCH; ++slot) {
      ASSERT_EQ(fast.hart.slots[slot], reference.hart.slots[slot])
          << slot << std::hex << " at 0x" << fast.hart.pc;
    }
    ASSERT_TRUE(same_system_state());
    ASSERT_EQ(fast.device_history, reference.device_history);
    ASSERT_EQ(
        std::memcmp(&fast.memory[Machine::kData], &reference.memory[Machine::kData], Machine::kDataBytes), 0);
  }

  unsigned idle_steps_ = 0;
};

}  // namespace linxsim::test
