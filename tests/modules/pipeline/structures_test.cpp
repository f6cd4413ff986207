// The structures that the contract names, each by itself.
#include <gtest/gtest.h>

#include <memory>
#include <vector>

#include "modules/pipeline/bisq/bisq.h"
#include "modules/pipeline/carg/carg_file.h"
#include "modules/pipeline/issue_queue/issue_queue.h"
#include "modules/pipeline/ready_table/ready_table.h"
#include "modules/pipeline/tile_file/tile_file.h"

namespace {

struct Brob : testing::Test {
  Brob() { lx_brob_init(&allocation, &completion, 128); }
  bool complete(uint64_t bid) const { return lx_brob_is_complete(&allocation, &completion, bid); }

  lx_brob_allocation allocation{};
  lx_brob_completion completion{};
};

TEST_F(Brob, ABidIsUniqAboveSevenBitsOfSlot) {
  for (unsigned block = 1; block < 300; ++block) {
    EXPECT_EQ(lx_brob_allocate(&allocation, false), (block / 128) << 7 | block % 128);
  }
}

TEST_F(Brob, AFlushReusesSlotsUnderAHigherUniq) {
  for (int block = 0; block < 5; ++block) lx_brob_allocate(&allocation, false);
  EXPECT_EQ(lx_brob_in_use(&allocation, 1), 5U);
  lx_brob_flush(&allocation, 2);
  EXPECT_EQ(lx_brob_in_use(&allocation, 1), 2U);
  EXPECT_EQ(lx_brob_allocate(&allocation, false), 1U << 7 | 3);
  EXPECT_EQ(lx_brob_spare_bid(&allocation), 2U << 7);
}

TEST_F(Brob, AScalarBlockCompletesWithScalarDone) {
  const uint64_t bid = lx_brob_allocate(&allocation, false);
  EXPECT_FALSE(complete(bid));
  lx_brob_set_scalar_done(&completion, bid);
  EXPECT_TRUE(complete(bid));
}

TEST_F(Brob, AnEngineBlockNeedsBothInEitherOrder) {
  const uint64_t first = lx_brob_allocate(&allocation, true), second = lx_brob_allocate(&allocation, true);
  lx_brob_set_scalar_done(&completion, first);
  lx_brob_set_engine_done(&completion, second);
  EXPECT_FALSE(complete(first));
  EXPECT_FALSE(complete(second));
  lx_brob_set_engine_done(&completion, first);
  lx_brob_set_scalar_done(&completion, second);
  EXPECT_TRUE(complete(first));
  EXPECT_TRUE(complete(second));
  lx_brob_reopen(&completion, first);
  lx_brob_set_scalar_done(&completion, first);
  EXPECT_FALSE(complete(first));
}

TEST_F(Brob, AFlushedBlocksEngineDoneIsNotItsSlotsNextBlocks) {
  const uint64_t flushed = lx_brob_allocate(&allocation, true);
  lx_brob_set_engine_done(&completion, flushed);
  lx_brob_flush(&allocation, 0);
  const uint64_t next = lx_brob_allocate(&allocation, true);
  ASSERT_EQ(next % 128, flushed % 128);
  lx_brob_set_scalar_done(&completion, next);
  EXPECT_FALSE(complete(next));
}

TEST_F(Brob, ABlockHasOneOfThreeParticipantSets) {
  const uint64_t empty = lx_brob_allocate(&allocation, false), scalar = lx_brob_allocate(&allocation, false);
  lx_brob_add_scalar_work(&allocation);
  const uint64_t engine = lx_brob_allocate(&allocation, true);
  EXPECT_EQ(lx_brob_entry_of(&allocation, empty)->participants, LX_NO_PARTICIPANT);
  EXPECT_EQ(lx_brob_entry_of(&allocation, scalar)->participants, LX_SCALAR_PARTICIPANT);
  EXPECT_EQ(lx_brob_entry_of(&allocation, engine)->participants, LX_NON_SCALAR_PARTICIPANT);
}

struct Bisq : testing::Test {
  // A whole header that reads these tiles, and pushes one to hand 0.
  lx_bisq_entry& add(uint64_t bid, const std::vector<uint8_t>& inputs = {}) {
    lx_bisq_allocate(&bisq, bid, 0, false);
    lx_bisq_entry& entry = *lx_bisq_at(&bisq, bisq.tail - 1);
    lx_job_shape& shape = entry.block.job.shape = {};
    shape.needs_engine = true;
    shape.output_count = 1;
    for (const uint8_t id : inputs) shape.input_ids[shape.input_count++] = id;
    lx_bisq_rename_tiles(&bisq, tiles.get());
    return entry;
  }

  std::vector<lx_bisq_entry> entries = std::vector<lx_bisq_entry>(4);
  lx_bisq bisq{entries.data(), 3, 0xFFFE, 0xFFFE, 0xFFFE};
  std::unique_ptr<lx_tile_file> tiles = std::make_unique<lx_tile_file>();
};

TEST_F(Bisq, AFlushComparesWholeBidsAcrossAWrapOfTheSlots) {
  for (const uint64_t bid : {126, 127, 128, 129}) add(bid);
  const uint64_t flush_bid = 127;
  EXPECT_EQ(lx_bisq_kill_youngest(&bisq, flush_bid + 1)->bid, 129U);
  EXPECT_EQ(lx_bisq_kill_youngest(&bisq, flush_bid + 1)->bid, 128U);
  EXPECT_EQ(lx_bisq_kill_youngest(&bisq, flush_bid + 1), nullptr);
  EXPECT_EQ(bisq.gathering, bisq.tail);
}

TEST_F(Bisq, ATileIsItsProducersOutputInFlightAndARegisterAfterwards) {
  const lx_tile* newest_committed = lx_tile_at(tiles.get(), 0);
  lx_bisq_entry& producer = add(1);
  const lx_bisq_entry& consumer = add(2, {0, 1});
  EXPECT_EQ(lx_bisq_tile_of(&bisq, &consumer.sources[0]), nullptr);
  EXPECT_EQ(lx_bisq_tile_of(&bisq, &consumer.sources[1]), newest_committed);
  producer.state = LX_BISQ_DONE;
  EXPECT_EQ(lx_bisq_tile_of(&bisq, &consumer.sources[0]), &producer.block.job.outputs[0]);
  ++bisq.head;
  EXPECT_EQ(lx_bisq_tile_of(&bisq, &consumer.sources[0]), lx_tile_push(tiles.get(), 0));
}

struct CargFile : testing::Test {
  CargFile() { lx_carg_file_init(&headers, &corrections, 128); }

  void setc(uint64_t bid, uint64_t id, lx_action action, uint64_t value) {
    lx_uop uop{};
    uop.bid = bid;
    uop.id = id;
    uop.insn.ops[0].action = action;
    lx_carg_correct(&corrections, &uop, value);
  }
  lx_carg read(uint64_t bid) const { return lx_carg_read(&headers, &corrections, bid); }

  lx_carg_headers headers{};
  lx_carg_corrections corrections{};
};

TEST_F(CargFile, TheYoungestSetcWinsInAnyOrderOfExecution) {
  lx_carg_write(&headers, 5, {0x100, false, false}, 10);
  setc(5, 13, LX_DO_CONDITION, 1);
  setc(5, 11, LX_DO_CONDITION, 0);
  EXPECT_TRUE(read(5).condition);
  EXPECT_EQ(read(5).target, 0x100U);
  EXPECT_FALSE(read(5).has_target);
  setc(5, 12, LX_DO_TARGET, 0x200);
  setc(5, 14, LX_DO_TARGET, 0x300);
  EXPECT_EQ(read(5).target, 0x300U);
  EXPECT_TRUE(read(5).has_target);
}

TEST_F(CargFile, ABlockSeesNoCorrectionOfItsSlotsLastBlock) {
  lx_carg_write(&headers, 5, {}, 10);
  setc(5, 11, LX_DO_CONDITION, 1);
  setc(5, 12, LX_DO_TARGET, 0x200);
  lx_carg_write(&headers, 5 + 128, {0x400, false, false}, 900);
  EXPECT_FALSE(read(5 + 128).condition);
  EXPECT_EQ(read(5 + 128).target, 0x400U);
}

TEST(TileFile, ATileTakesAPortAndABankForItsBytesOverTheirWidth) {
  lx_params params{};
  params.core.threads = params.tile.write_ports = 1;
  params.tile.read_ports = params.tile.banks = 2;
  params.tile.bytes_per_cycle = 256;
  lx_tile_file_timing file;
  lx_tile_file_timing_init(&file, &params);
  EXPECT_EQ(lx_tile_transfer(&file, false, 4096, 10), 26U);
  EXPECT_EQ(lx_tile_transfer(&file, false, 512, 10), 12U);  // the second port and bank
  EXPECT_EQ(lx_tile_transfer(&file, true, 1024, 10), 16U);  // its port is free, but no bank until 12
  EXPECT_EQ(lx_tile_transfer(&file, true, 0, 11), 11U);
}

TEST(ReadyTable, AResultIsNotReadyFromItsDispatchToItsWakeup) {
  lx_ready_table table{};
  lx_ready_table_init(&table, 8);
  const lx_renamed_uop producer{{1, 2, 0}, 3, {}}, consumer{{1, 3, 3}, 0, {}};
  EXPECT_EQ(lx_ready_table_enter(&table, &producer), 0b111U);
  EXPECT_EQ(lx_ready_table_enter(&table, &consumer), 0b001U);
  EXPECT_TRUE(lx_is_ready(&table, 0));
  lx_set_ready(&table, 3);
  EXPECT_EQ(lx_ready_table_enter(&table, &consumer), 0b111U);
  lx_ready_table_release(&table);
}

struct IssueQueue : testing::Test {
  IssueQueue() { lx_issue_queues_init(&queues, 3); }
  ~IssueQueue() override { lx_issue_queues_release(&queues); }

  lx_entry_id write(uint64_t age) {
    const lx_entry_id id = lx_take_entry(&queues, LX_BRU_IQ);
    queues.entries[id].order = lx_order_of(age, id);
    return id;
  }

  std::vector<lx_entry_id> ready() const {
    std::vector<lx_entry_id> ids;
    const lx_issue_queue* queue = &queues.queues[LX_BRU_IQ];
    for (unsigned at = 0; at < queue->ready_count; ++at) ids.push_back(*lx_ready_at(queue, at));
    return ids;
  }

  lx_issue_queues queues{};
};

TEST_F(IssueQueue, AnEntryKeepsItsAgeWhileItIsInflight) {
  const lx_entry_id oldest = write(1), middle = write(2), youngest = write(3);
  for (const lx_entry_id id : {youngest, oldest, middle}) lx_add_ready(&queues, id);
  EXPECT_EQ(ready(), (std::vector{oldest, middle, youngest}));
  lx_remove_ready(&queues, middle);
  EXPECT_EQ(ready(), (std::vector{oldest, youngest}));
  lx_add_ready(&queues, middle);
  EXPECT_EQ(ready(), (std::vector{oldest, middle, youngest}));
}

TEST_F(IssueQueue, AReusedEntryIsTheYoungest) {
  const lx_entry_id first = write(1), second = write(2);
  lx_free_entry(&queues, first);
  ASSERT_EQ(write(3), first);
  EXPECT_EQ(queues.ready_queues, 0U);
  lx_add_ready(&queues, first);
  lx_add_ready(&queues, second);
  EXPECT_EQ(ready(), (std::vector{second, first}));
  EXPECT_EQ(queues.ready_queues, 1U << LX_BRU_IQ);
}

}  // namespace
