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

#include "modules/pipeline/decode/decode.h"
#include "modules/pipeline/issue/issue.h"
#include "modules/pipeline/lsu/queues.h"
#include "modules/pipeline/rename/rename.h"

namespace {

unsigned draw(unsigned low, unsigned high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

// A machine of one thread, and every wire that a unit may read.
struct Bench {
  explicit Bench(const lx_params& params) {
    lx_hart* harts[] = {hart.get()};
    const lx_memory_port memory{};
    machine.reset(lx_machine_create(&params, harts, &memory));
  }

  lx_uop& add_uop(lx_rid rid, unsigned marks = 0) {
    lx_uop& uop = *lx_uop_at(machine.get(), 0, rid);
    uop = {};
    uop.id = next_id++;
    uop.rid = rid;
    uop.marks = static_cast<uint16_t>(marks);
    uop.ends_group = true;
    return uop;
  }

  void flush_from(lx_rid first_killed, uint64_t bid = 0) {
    flush.threads = 1;
    flush.kind[0] = first_killed == retire.head[0] ? LX_FLUSH_ALL : LX_FLUSH_YOUNGER;
    flush.first_killed[0] = first_killed;
    flush.flush_bid[0] = bid;
  }

  std::unique_ptr<lx_hart> hart = std::make_unique<lx_hart>();
  std::unique_ptr<lx_machine, void (*)(lx_machine*)> machine{nullptr, lx_machine_destroy};
  uint64_t next_id = 0, now = 0;
  lx_fetch_wire fetch{};
  lx_decode_wire decode{};
  lx_rename_wire rename{};
  lx_dispatch_wire dispatch{};
  lx_execute_wire execute{};
  lx_lsu_wire lsu{};
  lx_retire_wire retire{};
  lx_boundary_wire boundary{};
  lx_flush_wire flush{};
};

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
    const std::unique_ptr<lx_renamer, void (*)(lx_renamer*)> renamer(lx_renamer_create(bench.machine.get()),
                                                                     lx_renamer_destroy);
    renamer->in = {&bench.decode, &bench.dispatch, &bench.retire, &bench.flush};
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
        RC_ASSERT(bench.machine->values[uop.source_tags[i]] == history.back().values[op.src[i]]);
      }
      history.push_back(history.back());
      history.back().write(op.dst, bench.machine->values[uop.result_tag] = uop.id + 1);
    }
  }));
}

// Each entry of one queue waits for a producer of its own, which wakes it in a random cycle.
TEST(PickProperty, AQueueIssuesItsOldestReadyEntryEachCycle) {
  EXPECT_TRUE(rc::check([] {
    Bench bench(linxsim::CpuConfig{});
    const std::unique_ptr<lx_issuer, void (*)(lx_issuer*)> issuer(lx_issuer_create(bench.machine.get()),
                                                                  lx_issuer_destroy);
    issuer->in = {&bench.dispatch, &bench.execute, &bench.lsu, &bench.retire, &bench.flush};
    lx_rid rid = bench.retire.head[0] = draw(0, UINT16_MAX);
    const unsigned count = draw(1, 16);
    std::vector<unsigned> wakes_at(count);
    std::vector<lx_handle> producers, consumers;
    for (unsigned i = 0; i < count; ++i) {
      producers.push_back(lx_handle_at(bench.machine.get(), 0, rid));
      bench.add_uop(rid++).result_tag = i + 1;
      consumers.push_back(lx_handle_at(bench.machine.get(), 0, rid));
      lx_uop& consumer = bench.add_uop(rid++);
      consumer.source_tags[draw(0, 2)] = i + 1;
      consumer.queues[0] = LX_BRU_IQ;
      wakes_at[i] = draw(0, 12);
      bench.dispatch.dispatched[0] = rid;
      bench.dispatch.writes.count = 0;
      lx_say(&bench.dispatch.writes, LX_SAY_DELAYED, producers[i]);
      lx_say(&bench.dispatch.writes, LX_SAY_OPERATION, consumers[i]);
      lx_issuer_step(issuer.get(), ++bench.now);
    }
    bench.dispatch.writes.count = 0;
    std::set<unsigned> ready;
    std::map<unsigned, lx_handle> due_at_i2;
    for (unsigned cycle = 0; cycle < 32; ++cycle) {
      bench.execute.results.count = 0;
      for (unsigned i = 0; i < count; ++i) {
        if (wakes_at[i] != cycle) continue;
        lx_say(&bench.execute.results, LX_SAY_WAKE, producers[i]);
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
    Bench bench(config);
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
        RC_ASSERT(lx_store_buffer_accept(&buffer, bench.machine.get(), store.physical, store.size, store.data,
                                         0, 0));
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
    lx_decoder decoder;
    lx_decoder_init(&decoder, bench.machine.get());
    decoder.in = {&bench.fetch, &bench.rename, &bench.lsu, &bench.retire, &bench.boundary, &bench.flush};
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
      const lx_uop& header = bench.add_uop(rid, LX_MARK_START_OF_BLOCK);
      bench.fetch.delivered[0] = rid + 1;
      lx_decoder_step(&decoder, ++bench.now);
      const bool allocated = decoder.out.decoded[0] != rid;
      RC_ASSERT(allocated == (!bench.flush.threads && live.size() < entries));
      if (!allocated) continue;
      RC_ASSERT(header.bid > highest);
      RC_ASSERT(header.bid % entries == (live.back() + 1) % entries);
      live.push_back(highest = header.bid);
    }
  }));
}

}  // namespace
