// Properties of the units' C cores, each driven through its wires with no kernel and checked against a plain
// model of what the contract asks.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <array>
#include <deque>
#include <linxsim/config.hpp>
#include <map>
#include <memory>
#include <set>

#include "modules/pipeline/lsu/queues.h"
#include "tests/modules/pipeline/bench.hpp"

namespace {

unsigned draw(unsigned low, unsigned high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

// Registers by operand name, with T and U as shifting queues.
struct Names {
  void write(unsigned destination, uint64_t value) {
    if (destination < LX_GPR_COUNT) {
      values[destination] = value;
      return;
    }
    uint64_t* queue = &values[destination == LX_DST_T ? LX_SRC_T1 : LX_SRC_U1];
    std::copy_backward(queue, queue + LX_QUEUE_DEPTH - 1, queue + LX_QUEUE_DEPTH);
    *queue = value;
  }

  std::array<uint64_t, LX_REG_SCRATCH> values{};
};

TEST(RenameProperty, EverySourceFindsItsYoungestOlderWriterAcrossFlushes) {
  EXPECT_TRUE(rc::check([] {
    linxsim::CpuConfig config;
    config.core.p_tags = draw(26, 40);
    config.core.t_tags = draw(6, 12);
    config.core.u_tags = draw(6, 12);
    config.core.mapq_entries = draw(2, 12);
    Bench bench(config);
    const auto renamer = bench.make_renamer();
    std::deque<Names> history(1);  // the committed state, then that after each micro-op in flight
    for (int cycle = 0; cycle < 200; ++cycle) {
      lx_rid& head = bench.retire.head[0];
      const unsigned retiring = draw(0, 3) ? 0 : draw(0, history.size() - 1);
      head += retiring;
      history.erase(history.begin(), history.begin() + retiring);
      bench.flush.threads = 0;
      if (!draw(0, 9)) {
        history.resize(draw(1, history.size()));
        bench.flush_from(head + history.size() - 1);
      }
      const lx_rid rid = head + history.size() - 1;
      lx_uop& uop = bench.add_uop(rid);
      lx_op& op = uop.insn.ops[0];
      op.dst = std::array<unsigned, 3>{draw(1, 5), LX_DST_T, LX_DST_U}[draw(0, 2)];
      for (uint8_t& source : op.src) source = draw(0, 1) ? draw(0, 5) : draw(LX_SRC_T1, LX_SRC_U1 + 3);
      bench.decode.decoded[0] = rid + 1;
      bench.dispatch.dispatched[0] = rid;
      lx_renamer_step(renamer.get(), ++bench.now);
      if (renamer->out.taken[0] == rid) {
        RC_ASSERT(history.size() > 1 || bench.flush.threads);  // nothing has leaked
        continue;
      }
      for (int i = 0; i < 3; ++i) {
        RC_ASSERT(bench.tables->registers[bench.renamed(rid).sources[i]] == history.back().values[op.src[i]]);
      }
      history.push_back(history.back());
      history.back().write(op.dst, bench.tables->registers[bench.renamed(rid).result] = uop.id + 1);
    }
  }));
}

// Each entry of one queue waits for a producer of its own, which wakes it in a random cycle.
TEST(PickProperty, AQueueIssuesItsOldestReadyEntryEachCycle) {
  EXPECT_TRUE(rc::check([] {
    Bench bench(linxsim::CpuConfig{});
    const auto issuer = bench.make_issuer();
    lx_rid rid = bench.retire.head[0] = draw(0, UINT16_MAX);
    const unsigned count = draw(1, 16);
    std::vector<unsigned> wakes_at(count);
    std::vector<lx_handle> producers, consumers;
    for (unsigned i = 0; i < count; ++i) {
      producers.push_back(bench.handle(rid));
      bench.add_uop(rid);
      bench.renamed(rid++).result = i + 1;
      consumers.push_back(bench.handle(rid));
      bench.add_uop(rid);
      bench.renamed(rid).sources[draw(0, 2)] = i + 1;
      bench.tables->routed[bench.handle(rid++)] = {i, {LX_BRU_IQ}, 0};
      wakes_at[i] = draw(0, 12);
      bench.dispatch.dispatched[0] = rid;
      bench.dispatch.writes.count = 0;
      lx_send(&bench.dispatch.writes, LX_WRITE_DELAYED, producers[i]);
      lx_send(&bench.dispatch.writes, LX_WRITE_OPERATION, consumers[i]);
      lx_issuer_step(issuer.get(), ++bench.now);
    }
    bench.dispatch.writes.count = 0;
    std::set<unsigned> ready;
    std::map<unsigned, lx_handle> due_at_i2;
    for (unsigned cycle = 0; cycle < 32; ++cycle) {
      bench.execute.results.count = 0;
      for (unsigned i = 0; i < count; ++i) {
        if (wakes_at[i] != cycle) continue;
        lx_send(&bench.execute.results, LX_RESULT_WAKE, producers[i]);
        ready.insert(i);
      }
      if (!ready.empty()) due_at_i2[cycle + 2] = consumers[ready.extract(ready.begin()).value()];
      lx_issuer_step(issuer.get(), ++bench.now);
      RC_ASSERT(size_t{issuer->out.issued.count} == due_at_i2.count(cycle));
      if (issuer->out.issued.count)
        RC_ASSERT(lx_handle_of(issuer->out.issued.messages[0]) == due_at_i2[cycle]);
    }
    RC_ASSERT(unsigned{issuer->out.freed[LX_BRU_IQ]} == count);
  }));
}

// Stores around a line's end: the oldest committed, the rest in the STQ, and some younger than the load.
TEST(ForwardingProperty, EachByteComesFromTheNearestOlderStore) {
  EXPECT_TRUE(rc::check([] {
    const linxsim::CpuConfig config;
    lx_counters counters{};
    lx_memory_queues queues{};
    lx_store_buffer buffer{};
    lx_memory_queues_init(&queues, &config);
    lx_store_buffer_init(&buffer, &config);
    const std::shared_ptr<void> release(nullptr, [&](void*) {
      lx_memory_queues_release(&queues);
      lx_store_buffer_release(&buffer);
    });
    constexpr unsigned kFirst = 0x1000 - 12;
    const unsigned committed = draw(0, 6), older = committed + draw(0, 6);
    const uint16_t first_sid = draw(UINT16_MAX - 12, UINT16_MAX);
    queues.store_head = first_sid + committed;
    std::map<uint64_t, int> bytes;  // -1 where the nearest store has no data yet
    for (unsigned i = 0; i < older + 2; ++i) {
      lx_store_entry store{};
      store.physical = kFirst + draw(0, 16);
      store.size = 1U << draw(0, 3);
      store.data = lx_low_bytes(0x0101010101010101U * (i << 4) + 0x0706050403020100U, store.size);
      store.has_data = i < committed || draw(0, 7);
      if (i < committed) {
        RC_ASSERT(lx_store_buffer_accept(&buffer, &counters, store.physical, store.size, store.data, 0, 0));
      } else {
        *lx_store_at(&queues, first_sid + i) = store;
      }
      for (unsigned k = 0; i < older && k < store.size; ++k) {
        bytes[store.physical + k] = store.has_data ? static_cast<int>(i << 4 | k) : -1;
      }
    }
    for (unsigned address = kFirst - 8; address < kFirst + 24; ++address) {
      for (unsigned size = 1; size <= 8; size *= 2) {
        lx_gather load{address, size, 0, lx_low_bytes(UINT64_MAX, size)}, expected{address, size, 0, 0};
        bool must_wait = false;
        for (unsigned k = 0; k < size; ++k) {
          const auto byte = bytes.find(address + k);
          (byte == bytes.end() ? expected.missing : expected.data) |=
              uint64_t{byte == bytes.end() ? uint8_t{0xFF} : static_cast<uint8_t>(byte->second)} << 8 * k;
          must_wait |= byte != bytes.end() && byte->second < 0;
        }
        uint16_t blocker = 0;
        RC_ASSERT(lx_forward_from_stq(&queues, first_sid + older, &load, &blocker) == !must_wait);
        if (must_wait) continue;
        lx_forward_from_lines(&buffer, &load);
        RC_ASSERT(load.data == expected.data);
        RC_ASSERT(load.missing == expected.missing);
      }
    }
  }));
}

TEST(BidProperty, BidsOnlyGrowAndLiveBlocksHoldConsecutiveSlots) {
  EXPECT_TRUE(rc::check([] {
    linxsim::CpuConfig config;
    const unsigned entries = config.core.brob_entries = 1U << draw(1, 4);
    Bench bench(config);
    const auto decoder = bench.make_decoder();
    std::deque<uint64_t> live(1);  // the block that retirement is in, then one for each header in flight
    uint64_t highest = 0;
    for (int cycle = 0; cycle < 200; ++cycle) {
      lx_rid& head = bench.retire.head[0];
      const unsigned retiring = draw(0, 3) ? 0 : draw(0, live.size() - 1);
      head += retiring;
      live.erase(live.begin(), live.begin() + retiring);
      bench.retire.block_slot[0] = live.front() % entries;
      bench.flush.threads = 0;
      if (!cycle || !draw(0, 9)) {
        live.resize(draw(1, live.size()));
        bench.flush_from(head + live.size() - 1, live.back());
      }
      const lx_rid rid = bench.rename.taken[0] = head + live.size() - 1;
      const lx_uop& header = bench.tables->uops[bench.handle(rid)];
      bench.fetch.delivered[0] = decoder->out.taken[0];
      bench.deliver("BSTART.STD", LX_MARK_START_OF_BLOCK);
      lx_decoder_step(decoder.get(), ++bench.now);
      const bool allocated = decoder->out.decoded[0] != rid;
      RC_ASSERT(allocated == (!bench.flush.threads && live.size() < entries));
      if (!allocated) continue;
      RC_ASSERT(header.bid > highest);
      RC_ASSERT(header.bid % entries == (live.back() + 1) % entries);
      live.push_back(highest = header.bid);
    }
  }));
}

}  // namespace
