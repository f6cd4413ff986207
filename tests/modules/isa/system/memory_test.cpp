// Translation, TLBs, atomics, maintenance and tile images.
#include "modules/isa/system/access.h"
#include "modules/isa/system/paging.h"
#include "modules/isa/system/tlb.h"
#include "tests/modules/isa/system/system_fixture.hpp"

namespace linxsim::test {
namespace {

class Paging : public SystemTest {
 protected:
  static constexpr uint64_t kRoot = 0xA0000, kOtherRoot = 0xA1000, kUpperRoot = 0xA2000;
  static constexpr uint64_t kVirtual = 0x123456789000, kUpper = 0xFFFF800000001000;

  Paging() {
    hart.tlb = lx_tlb_create(8);
    map_virtual(kRoot, kEntry, kEntry | kPage | kExecute | kUser);
    set_ssr("TTBR0_ACR1", 1ULL << 48 | kRoot);
    set_ssr("TTBR1_ACR1", kUpperRoot);
    set_ssr("TCR_ACR1", 1);
  }
  ~Paging() override { lx_tlb_destroy(hart.tlb); }

  // The physical address, or the cause of the fault.
  uint64_t translate(uint64_t address, lx_access access = LX_ACCESS_LOAD) {
    uint64_t physical;
    return lx_translate(&hart, address, access, &physical, &trap) ? physical : trap.cause;
  }

  lx_trap trap{};
};

TEST_F(Paging, WalksFourLevelsOnceAndChecksEachRight) {
  map_virtual(kRoot, kVirtual, kData | kPage | kRead);
  EXPECT_EQ(translate(kVirtual + 0x123), kData + 0x123);
  EXPECT_EQ(translate(kVirtual + 0xFFF), kData + 0xFFF);
  EXPECT_EQ(walk_reads, 4U);
  EXPECT_EQ(translate(kVirtual, LX_ACCESS_STORE), 0x21U);
  EXPECT_EQ(translate(kVirtual, LX_ACCESS_FETCH), 0x22U);
  EXPECT_EQ(trap.number, LX_TRAP_FETCH_PAGE);
  enter(LX_RING_USER);
  EXPECT_EQ(translate(kVirtual), 0x20U);
  map_virtual(kRoot, kVirtual, kData | kPage | kRead | kUser);
  EXPECT_EQ(translate(kVirtual), kData);
}

TEST_F(Paging, MapsBlocks) {
  const uint64_t block = (kPage ^ 3) | kRead;
  map_virtual(kRoot, 0x40200000, 0x600000 | block, 2);
  map_virtual(kRoot, 0x80000000, 0xC0000000 | block, 1);
  map_virtual(kRoot, 0x40400000, 0x601000 | block, 2);
  map_virtual(kRoot, 1ULL << 39, block, 0);
  EXPECT_EQ(translate(0x40312345), 0x712345U);
  EXPECT_EQ(translate(0xBFFFFFFF), 0xFFFFFFFFU);
  EXPECT_EQ(translate(0x40400000), 0x10U);
  EXPECT_EQ(translate(1ULL << 39), 0x10U);
}

TEST_F(Paging, RefusesMalformedDescriptorsAndAddresses) {
  const uint64_t good = kData | kPage | kRead;
  for (const uint64_t bad : {good ^ 1, good ^ 2, good ^ 0x40, good | 0x100, good | 0x400, good | 1UL << 48}) {
    map_virtual(kRoot, kVirtual, bad);
    EXPECT_EQ(translate(kVirtual), 0x10U) << std::hex << bad;
  }
  map_virtual(kRoot, kVirtual, good);
  EXPECT_EQ(translate(kVirtual | 1ULL << 48), 0x10U);
  for (const uint64_t tcr : {1 | 1 << 13, 1 | 20 << 1}) {
    set_ssr("TCR_ACR1", tcr);
    EXPECT_EQ(translate(kVirtual), 0x10U);
  }
  set_ssr("TCR_ACR1", 1 | 19 << 1);
  EXPECT_EQ(translate(kVirtual), kData);
  set_ssr("TTBR0_ACR1", 0x7000000);
  EXPECT_EQ(translate(kVirtual), 0x40U);
}

TEST_F(Paging, MaintenanceForgetsOnlyWhatItNames) {
  map_virtual(kRoot, kVirtual, kData | kPage | kRead);
  map_virtual(kOtherRoot, kVirtual, 0x50000 | kPage | kRead);
  map_virtual(kUpperRoot, kUpper, 0x60000 | kPage | kRead);
  const auto held_after = [&](const std::string& line, uint64_t operand) {
    set_ssr("TTBR0_ACR1", 2ULL << 48 | kOtherRoot);
    EXPECT_EQ(translate(kVirtual), 0x50000U);
    set_ssr("TTBR0_ACR1", 1ULL << 48 | kRoot);
    EXPECT_EQ(translate(kVirtual), kData);
    EXPECT_EQ(translate(kUpper), 0x60000U);
    hart.slots[A0] = operand;
    EXPECT_EQ(trap_of({line}), kNoTrap);
    const auto holds = [&](uint64_t address, uint16_t asid) { return lx_tlb_find(hart.tlb, address, asid); };
    return std::string(holds(kVirtual, 1) ? "1" : "") + (holds(kVirtual, 2) ? "2" : "") +
           (holds(kUpper, 9) ? "G" : "");
  };
  EXPECT_EQ(held_after("tlb.iav a0", kVirtual + 5), "2G");
  EXPECT_EQ(held_after("tlb.iv a0", kVirtual), "G");
  EXPECT_EQ(held_after("tlb.ia a0", 2), "1G");
  EXPECT_EQ(held_after("tlb.iav a0", kUpper), "12");
  EXPECT_EQ(held_after("tlb.iall", 0), "");
  EXPECT_EQ(requests.back().kind, LX_FORGET_TRANSLATIONS);
  hart.slots[A0] = 1ULL << 50;
  EXPECT_EQ(trap_of({"tlb.ia a0"}), kIllegal);
  EXPECT_EQ(trap_of({"tlb.iv a0"}), 0x1000U | 35);
}

TEST_F(Paging, AStraddlingAccessNeedsBothPagesFirst) {
  const uint64_t value = 0x1122334455667788;
  map_virtual(kRoot, kVirtual, kData | kPage | kWrite | kExecute);
  EXPECT_FALSE(lx_write_virtual(&hart, kVirtual + 0xFFD, &value, 8, &trap));
  EXPECT_EQ(trap.argument, kVirtual + 0x1000);
  EXPECT_EQ(peek(kData + 0xFF8), 0U);

  uint64_t bits;
  EXPECT_TRUE(lx_fetch_virtual(&hart, kVirtual + 0xFFE, &bits, &trap));
  poke(kData + 0xFFE, 0x15, 2);
  EXPECT_FALSE(lx_fetch_virtual(&hart, kVirtual + 0xFFE, &bits, &trap));

  map_virtual(kRoot, kVirtual + 0x1000, 0x50000 | kPage | kWrite);
  EXPECT_TRUE(lx_write_virtual(&hart, kVirtual + 0xFFD, &value, 8, &trap));
  EXPECT_EQ(peek(kData + 0xFFD), 0x667788U);
  EXPECT_EQ(peek(0x50000), 0x1122334455U);
}

TEST_F(Paging, TheIommuHasItsOwnTables) {
  uint64_t physical;
  EXPECT_TRUE(lx_translate_io(&hart, 0x5000, LX_ACCESS_STORE, &physical, &trap) && physical == 0x5000);
  map_virtual(kOtherRoot, 0x5000, kData | kPage | kRead);
  set_ssr("IOTTBR_ACR1", kOtherRoot);
  set_ssr("IOTCR_ACR1", 1);
  EXPECT_TRUE(lx_translate_io(&hart, 0x5008, LX_ACCESS_LOAD, &physical, &trap) && physical == kData + 8);
  EXPECT_FALSE(lx_translate_io(&hart, 0x5008, LX_ACCESS_STORE, &physical, &trap));
  EXPECT_EQ(trap.cause, 0x31U);
}

class Atomics : public SystemTest {
 protected:
  Atomics() { hart.slots[A0] = kData; }
  void lock(bool locked) override {
    locked_ = locked;
    if (locked && loses_the_race) hart.reservation.valid = false;
  }
  bool write(uint64_t address, const void* data, size_t size) override {
    locked_writes += locked_;
    return FlatHost::write(address, data, size);
  }

  bool loses_the_race = false;
  unsigned locked_writes = 0;

 private:
  bool locked_ = false;
};

TEST_F(Atomics, CombineWithinTheirSize) {
  const struct {
    const char* line;
    uint64_t result, stored;
  } cases[] = {
      {"lw.add [a0], a1, ->a2", 0xFFFFFFFFFFFFFFF0, 0x1111111100000003},
      {"lw.smax [a0], a1, ->a2", 0xFFFFFFFFFFFFFFF0, 0x1111111100000013},
      {"lw.umax [a0], a1, ->a2", 0xFFFFFFFFFFFFFFF0, 0x11111111FFFFFFF0},
      {"lw.smin [a0], a1, ->a2", 0xFFFFFFFFFFFFFFF0, 0x11111111FFFFFFF0},
      {"lw.umin [a0], a1, ->a2", 0xFFFFFFFFFFFFFFF0, 0x1111111100000013},
      {"ld.and [a0], a1, ->a2", 0x11111111FFFFFFF0, 0x0000000100000010},
      {"sd.xor [a0], a1", 0, 0x11111116FFFFFFE3},
      {"sw.or [a0], a1", 0, 0x11111111FFFFFFF3},
      {"swapb [a0], a1, ->a2", 0xF0, 0x11111111FFFFFF13},
      {"hl.cash [a0], a3, a1, ->a2", 0xFFF0, 0x11111111FFFF0013},
      {"hl.casw [a0], a3, a1, ->a2", 0xFFFFFFFFFFFFFFF0, 0x11111111FFFFFFF0},
  };
  for (const auto& one : cases) {
    poke(kData, 0x11111111FFFFFFF0);
    hart.slots[A1] = 0x700000013;
    hart.slots[A2] = 0;
    hart.slots[A3] = 0xFFF0;
    EXPECT_EQ(trap_of({one.line}), kNoTrap);
    EXPECT_EQ(hart.slots[A2], one.result) << one.line;
    EXPECT_EQ(peek(kData), one.stored) << one.line;
  }
  EXPECT_EQ(locked_writes, 10U);
  hart.slots[A0] += 4;
  EXPECT_EQ(trap_of({"ld.add [a0], a1, ->a2"}), 0x100U | 34);
}

TEST_F(Atomics, AStoreBreaksAReservationOfTheVeryLastLine) {
  hart.reservation.valid = true;
  hart.reservation.line = UINT64_MAX - 63;
  lx_break_reservation(&hart, 0, 8);
  EXPECT_TRUE(hart.reservation.valid);
  lx_break_reservation(&hart, UINT64_MAX - 7, 8);
  EXPECT_FALSE(hart.reservation.valid);
}

TEST_F(Atomics, StoreConditionalNeedsAnUnbrokenReservation) {
  const auto status_after = [&](const std::string& between) {
    run({"lr.d [a0], ->a2", between, "sc.d a0, [a0], ->a3"});
    return hart.slots[A3];
  };
  EXPECT_EQ(status_after("sbi zero, [a0, 63]"), 1U);
  EXPECT_EQ(status_after("dc.zva a0"), 1U);
  EXPECT_EQ(peek(kData), 0U);
  EXPECT_EQ(status_after("sbi zero, [a0, 64]"), 0U);
  EXPECT_EQ(peek(kData), kData);
  EXPECT_EQ(status_after("sc.d a0, [a0], ->a3"), 1U);
  loses_the_race = true;
  EXPECT_EQ(status_after("sbi zero, [a0, 64]"), 1U);

  install_handlers();
  run({"lr.d [a0], ->a2", "ebreak 0"});
  EXPECT_FALSE(hart.reservation.valid);
}

using Maintenance = SystemTest;

TEST_F(Maintenance, ZeroesOneLineAndForgetsCodeOnlyWhenAsked) {
  std::memset(&memory[kData], 0xFF, 192);
  hart.slots[A0] = kData + 70;
  run({"dc.zva a0", "fence.d 3, 3"});
  EXPECT_EQ(peek(kData + 60), 0xFFFFFFFFU);
  EXPECT_EQ(peek(kData + 124), 0xFFFFFFFF00000000U);
  EXPECT_TRUE(requests.empty());
  for (const char* line : {"fence.d 8, 8", "fence.i", "ic.iall", "ic.iva a0"}) {
    requests.clear();
    EXPECT_TRUE(run({line}).new_context) << line;
    EXPECT_EQ(requests.at(0).kind, LX_FORGET_CODE);
  }
}

class TileImages : public SystemTest {
 protected:
  void push(unsigned hand, uint32_t size, uint8_t fill) {
    lx_tile* tile = lx_tile_push(&hart.tiles, hand);
    tile->size = size;
    tile->rows = fill;
    std::memset(tile->bytes, fill, size);
  }
  unsigned move(const std::string& mnemonic, uint64_t length, uint64_t base = kData) {
    hart.slots[A0] = base;
    hart.slots[A1] = length;
    return trap_of({mnemonic + " [a0, a1, zero]"});
  }
  const lx_tile& tile(unsigned id) { return *lx_tile_at(&hart.tiles, id); }
};

TEST_F(TileImages, RestoreQueueOrderWhateverWasPushedBetween) {
  push(1, 512, 1);
  push(1, 4096, 2);
  push(LX_HAND_ACCUMULATOR, 1024, 3);
  ASSERT_EQ(ssr("ESAVE_SIZE"), 768 + 512 + 4096 + 1024U);
  EXPECT_EQ(move("esave", 6399), kBadParameter);
  EXPECT_EQ(move("esave", 135936), kNoTrap);
  EXPECT_EQ(peek(kData), 0x3154584CU);
  EXPECT_EQ(peek(kData + 8), 6400U);
  EXPECT_EQ(peek(kData + 6396), 0x03030303U);

  push(1, 2048, 9);
  push(0, 2048, 9);
  EXPECT_EQ(move("ercov", 6144), kBadParameter);
  EXPECT_EQ(move("ercov", 6400), kNoTrap);
  EXPECT_EQ(tile(0).size + tile(0).bytes[0], 0U);
  EXPECT_EQ(tile(8).bytes[4095], 2);
  EXPECT_EQ(tile(9).size, 512U);
  EXPECT_EQ(tile(9).bytes[511] + tile(9).bytes[512], 1);
  EXPECT_EQ(tile(LX_TILE_ACCUMULATOR).rows, 3);
}

TEST_F(TileImages, RefuseDamageAndTakeZerosAsEmpty) {
  push(2, 512, 1);
  move("esave", 2048);
  poke(kData + 16, 4097, 4);
  EXPECT_EQ(move("ercov", 2048), kBadParameter);
  poke(kData + 16, 0, 4);
  poke(kData + 3, '2', 1);
  EXPECT_EQ(move("ercov", 2048), kBadParameter);
  EXPECT_EQ(move("ercov", 768, 0x60000), kNoTrap);
  EXPECT_EQ(ssr("ESAVE_SIZE"), 768U);
}

}  // namespace
}  // namespace linxsim::test
