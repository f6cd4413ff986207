// Each stage does the work that the contract gives it, in its own cycle.
#include <gtest/gtest.h>

#include <linxsim/config.hpp>

#include "modules/pipeline/execute/execute_unit.hpp"
#include "tests/modules/pipeline/bench.hpp"

namespace {

TEST(Stage, D1DecodesAndSplitsAndNumbers) {
  Bench bench(linxsim::CpuConfig{});
  const auto decoder = bench.make_decoder();
  bench.deliver("add a0, a1, ->a2");
  bench.deliver("hl.ldi.po [s0, 8], ->a0, s0");
  lx_decoder_step(decoder.get(), 1);
  ASSERT_EQ(decoder->out.decoded[0], 3);
  const lx_uop* uops = bench.tables->uops;
  EXPECT_EQ(lx_op_of(&uops[0])->code, LX_OP_ADD);
  EXPECT_EQ(uops[1].marks, LX_MARK_SCALAR_WORK | LX_MARK_LOAD | LX_MARK_FIRST_OF_PAIR);
  EXPECT_EQ(uops[2].marks, LX_MARK_SCALAR_WORK | LX_MARK_SECOND_OF_PAIR);
  EXPECT_EQ(uops[2].rid, 2);
  EXPECT_EQ(uops[2].order.loads, 1);
  EXPECT_EQ(decoder->out.taken[0], 2);
}

TEST(Stage, D3WritesTheCargFileACycleAfterD2) {
  Bench bench(linxsim::CpuConfig{});
  const auto renamer = bench.make_renamer();
  lx_uop& header = bench.add_uop(0, LX_MARK_START_OF_BLOCK);
  header.bid = 7;
  header.insn.ops[0].imm = 0x1234;
  bench.decode.decoded[0] = 1;
  const auto target = [&] {
    return lx_carg_read(bench.tables->carg_headers, bench.tables->carg_corrections, 7).target;
  };
  lx_renamer_step(renamer.get(), 1);
  ASSERT_EQ(renamer->out.taken[0], 1);
  EXPECT_EQ(target(), 0U);
  lx_renamer_step(renamer.get(), 2);
  EXPECT_EQ(target(), 0x1234U);
}

TEST(Stage, S1QueriesReadinessAndASpeculativeWakeupSetsNoReadyBit) {
  Bench bench(linxsim::CpuConfig{});
  const auto dispatcher = bench.make_dispatcher();
  const auto dispatch = [&](lx_rid rid, lx_tag source, lx_tag result) {
    bench.add_uop(rid).insn.ops[0].issue_class = LX_CLASS_ALU;
    bench.renamed(rid) = {{source, 0, 0}, result, {}};
    bench.rename.renamed[0] = rid + 1;
    lx_dispatcher_step(dispatcher.get(), ++bench.now);
    bench.lsu.results.count = 0;
    return (bench.tables->routed[rid].ready_sources & 1) != 0;
  };
  EXPECT_TRUE(dispatch(0, 1, 30));
  EXPECT_FALSE(dispatch(1, 30, 31));
  lx_send(&bench.lsu.results, LX_RESULT_SPECULATIVE_WAKE, bench.handle(0));
  EXPECT_FALSE(dispatch(2, 30, 32));
  lx_send(&bench.lsu.results, LX_RESULT_WAKE, bench.handle(0));
  EXPECT_TRUE(dispatch(3, 30, 33));
}

// Each needs two of the three read ports. Thread 1's enters later, but is at its ROB's head.
TEST(Stage, I1GivesReadPortsByRobAgeAndNotByOrderOfEntry) {
  linxsim::CpuConfig config;
  config.core.threads = 2;
  Bench bench(config);
  const auto issuer = bench.make_issuer();
  bench.now = 10;  // so that no register is still on the bypass
  for (const auto& [thread, rid, queue] : {std::tuple{0U, 5, LX_ALU_IQ0}, std::tuple{1U, 0, LX_BRU_IQ}}) {
    const lx_tag first = bench.setup.tags[thread].p;
    bench.add_uop(rid, 0, thread);
    bench.renamed(rid, thread) = {{first, static_cast<lx_tag>(first + 1), 0}, 0, {}};
    bench.tables->routed[bench.handle(rid, thread)] = {thread, {static_cast<uint8_t>(queue)}, 0b111};
    lx_send(&bench.dispatch.writes, LX_WRITE_OPERATION, bench.handle(rid, thread));
  }
  for (int stage = 0; stage < 4; ++stage) {  // S2, P1, I1, I2
    lx_issuer_step(issuer.get(), ++bench.now);
    bench.dispatch.writes.count = 0;
  }
  ASSERT_EQ(issuer->out.issued.count, 1);
  EXPECT_EQ(lx_handle_of(issuer->out.issued.messages[0]), bench.handle(0, 1));
}

TEST(Stage, AUnitsPortsBindToPlainSignals) {
  Bench bench(linxsim::CpuConfig{});
  const lx_tables& tables = *bench.tables;
  const sc_core::sc_time period(1, sc_core::SC_NS);
  linxsim::Ticker ticker("ticker", period);
  linxsim::ExecuteUnit unit("execute", ticker, bench.setup,
                            {tables.effects, tables.registers, tables.carg_corrections, tables.uops,
                             tables.renamed, bench.harts.data()});
  sc_core::sc_signal<lx_issue_wire> issued("issued");
  sc_core::sc_signal<lx_flush_wire> flush("flush");
  sc_core::sc_signal<lx_execute_wire> executed("executed");
  unit.issue(issued);
  unit.flush(flush);
  unit.out(executed);
  unit.listen_to_clock();
  bench.add_uop(3).insn = linxsim::isa_test::decode("addi zero, 42, ->a0");
  bench.renamed(3).result = 9;
  lx_send(&bench.issue.issued, LX_ISSUED_AND_WOKEN, 3);
  issued.write(bench.issue);
  ticker.request_next();
  sc_core::sc_start(1.5 * period);  // E1
  EXPECT_EQ(tables.registers[9], 42U);
  issued.write({});
  sc_core::sc_start(period);  // W1
  ASSERT_EQ(executed.read().results.count, 1);
  EXPECT_EQ(lx_handle_of(executed.read().results.messages[0]), 3);
}

}  // namespace
