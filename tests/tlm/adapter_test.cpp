// BusAdapter between an initiator and a memory that both use every freedom of the base protocol.
#include <linxsim/adapter.hpp>

#include <map>
#include <numeric>

#include "tests/tlm/master.hpp"
#include "tests/tlm/protocol_checker.hpp"

namespace linxsim::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Access = ErraticMemory::Access;
using Payload = tlm::tlm_generic_payload;
constexpr auto kOk = tlm::TLM_OK_RESPONSE;
constexpr auto kRead = tlm::TLM_READ_COMMAND, kWrite = tlm::TLM_WRITE_COMMAND;
constexpr uint64_t kMemoryBytes = 0x4000;

Bytes counting(size_t size) {
  Bytes bytes(size);
  std::iota(bytes.begin(), bytes.end(), 1);
  return bytes;
}

// A Master that also runs the four phases, and ends each response in one of the three ways at random.
struct PhasedMaster : Master, tlm::tlm_mm_interface {
  using Backward = tlm::tlm_sync_enum (Master::*)(Payload&, tlm::tlm_phase&, sc_core::sc_time&);

  explicit PhasedMaster(const sc_core::sc_module_name& name) : Master(name) {
    socket.register_nb_transport_bw(this, static_cast<Backward>(&PhasedMaster::backward));
  }

  void transport(Payload& p, bool nonblocking) {
    sc_core::sc_time annotated = ns(random() % 3);
    if (!nonblocking) return socket->b_transport(p, annotated);
    while (requesting) wait(progress);
    requesting = &p;
    p.acquire();
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    const tlm::tlm_sync_enum answer = socket->nb_transport_fw(p, phase, annotated);
    if (answer == tlm::TLM_UPDATED) note(p, phase, annotated, true);
    if (answer == tlm::TLM_COMPLETED) note(p, tlm::BEGIN_RESP, annotated, false);
    while (responses.count(&p) == 0) wait(progress);
    const Response response = responses.extract(&p).mapped();
    wait(time_until(response.at) + ns(random() % 20));
    phase = tlm::END_RESP;
    annotated = ns(random() % 3);
    if (response.needs_end) socket->nb_transport_fw(p, phase, annotated);
    p.release();
    EXPECT_EQ(p.get_ref_count(), 0);
  }

  void note(Payload& p, const tlm::tlm_phase& phase, const sc_core::sc_time& annotated, bool needs_end) {
    if (requesting == &p) requesting = nullptr;
    if (phase == tlm::BEGIN_RESP) responses[&p] = {sc_core::sc_time_stamp() + annotated, needs_end};
    progress.notify(sc_core::SC_ZERO_TIME);
  }

  tlm::tlm_sync_enum backward(Payload& p, tlm::tlm_phase& phase, sc_core::sc_time& annotated) {
    const unsigned style = phase == tlm::BEGIN_RESP ? random() % 3 : 0;
    note(p, phase, annotated, style == 0);
    if (style == 0) return tlm::TLM_ACCEPTED;
    annotated += ns(random() % 3);
    phase = tlm::END_RESP;
    return style == 1 ? tlm::TLM_UPDATED : tlm::TLM_COMPLETED;
  }
  void free(Payload* /*payload*/) override {}

  struct Response {
    sc_core::sc_time at;
    bool needs_end;
  };
  std::map<const Payload*, Response> responses;
  const Payload* requesting = nullptr;
  sc_core::sc_event progress;
  std::mt19937 random{7};
};

// The adapter under test leads to a width of 0, and two plain ones lead back by way of 256.
template <class Target>
struct Chain {
  PhasedMaster master{"master"};
  ProtocolChecker before{"before"}, after{"after"};
  BusAdapter<0> adapter;
  BusAdapter<256, 0> wider{"wider"};
  BusAdapter<32, 256> back{"back"};
  Target memory;

  template <class... Arguments>
  explicit Chain(unsigned burst_bytes, const Arguments&... arguments)
      : adapter("adapter", {burst_bytes}), memory("memory", arguments...) {
    master.socket.bind(before.in);
    before.out.bind(adapter.target);
    adapter.initiator.bind(wider.target);
    wider.initiator.bind(back.target);
    back.initiator.bind(after.in);
    after.out.bind(memory.socket);
  }
};

struct Rig : Chain<ErraticMemory> {
  explicit Rig(unsigned burst_bytes, Behaviour behaviour = {})
      : Chain(burst_bytes, (behaviour.burst_bytes = burst_bytes, behaviour), kMemoryBytes) {}
  ~Rig() {
    EXPECT_EQ(memory.refused_bursts, 0U);
    EXPECT_EQ(before.outstanding() + after.outstanding(), 0U);
  }
};

TEST(Adapter, WithNoBurstSizeAnAccessPassesUnchanged) {
  Rig rig(0);
  run([&] {
    EXPECT_EQ(rig.master.write(61, counting(70)), kOk);
    EXPECT_EQ(rig.master.delay, ns(10));
    EXPECT_EQ(rig.master.read(62, 2), (Bytes{2, 3}));
  });
  EXPECT_THAT(rig.memory.log, ElementsAre(Access{true, 61, 70}, Access{false, 62, 2}));
}

TEST(Adapter, OnlyBurstsThatAreFilledInPartHaveByteEnables) {
  Rig rig(64);
  run([&] {
    EXPECT_EQ(rig.master.write(61, counting(70)), kOk);
    EXPECT_EQ(rig.master.delay, ns(30));  // three in turn
    EXPECT_EQ(rig.master.read(129, 3), (Bytes{69, 70, 0}));
  });
  EXPECT_THAT(rig.memory.log, ElementsAre(Access{true, 0, 64, true}, Access{true, 64, 64},
                                          Access{true, 128, 64, true}, Access{false, 128, 64, true}));
  EXPECT_EQ(rig.memory.word(56), 0x0302010000000000U);
}

TEST(Adapter, ABurstWithNoEnabledByteIsNotSent) {
  Rig rig(4);
  run([&] {
    EXPECT_EQ(rig.master.write(0, counting(12), {0xFF, 0, 0xFF, 0, 0, 0, 0, 0}), kOk);
    EXPECT_EQ(rig.master.write(0, counting(12), {0}), kOk);
  });
  EXPECT_THAT(rig.memory.log, ElementsAre(Access{true, 0, 4, true}, Access{true, 8, 4, true}));
}

TEST(Adapter, AnErrorEndsTheAccessAndIsItsResponse) {
  Rig rig(16);
  run([&] {
    for (const bool nonblocking : {false, true}) {
      Bytes data(1024);
      Payload p(&rig.master);
      prepare(p, kWrite, kMemoryBytes - 16, data.data(), data.size());
      rig.memory.log.clear();
      rig.master.transport(p, nonblocking);
      EXPECT_EQ(p.get_response_status(), tlm::TLM_ADDRESS_ERROR_RESPONSE);
      EXPECT_LT(rig.memory.log.size(), nonblocking ? 32U : 3U);  // of 64; some were in flight
    }
    rig.memory.log.clear();
    EXPECT_EQ(rig.master.write(UINT64_MAX, {1, 2}), tlm::TLM_ADDRESS_ERROR_RESPONSE);
    EXPECT_THAT(rig.memory.log, ElementsAre());
  });
}

TEST(Adapter, DmiAndItsHintPass) {
  Rig rig(64);
  run([&] {
    tlm::tlm_dmi dmi;
    ASSERT_TRUE(rig.master.ask(100, dmi));
    dmi.get_dmi_ptr()[100 - dmi.get_start_address()] = 9;
    EXPECT_EQ(rig.master.read(100, 1), Bytes{9});
    EXPECT_TRUE(rig.master.payload.is_dmi_allowed());
    rig.memory.behaviour.dmi = false;
    rig.master.read(100, 1);
    EXPECT_FALSE(rig.master.payload.is_dmi_allowed());
    rig.memory.socket->invalidate_direct_mem_ptr(5, 70);
  });
  EXPECT_THAT(rig.master.invalidated, ElementsAre(Range{5, 70}));
}

TEST(Adapter, DebugTransportKeepsTheRestOfEachBurst) {
  Rig rig(8);
  run([&] {
    Bytes data = counting(24), patch(12, 0xAA);
    EXPECT_EQ(rig.master.debug(kWrite, 0, data), 24U);
    EXPECT_EQ(rig.master.debug(kWrite, 6, patch), 12U);
    Bytes expected = counting(24), found(22);
    std::fill_n(&expected[6], 12, 0xAA);
    EXPECT_EQ(rig.master.debug(kRead, 1, found), 22U);
    EXPECT_EQ(found, Bytes(&expected[1], &expected[23]));
    EXPECT_EQ(rig.master.debug(kRead, kMemoryBytes - 3, found), 3U);
  });
}

TEST(Adapter, ABadBurstSizeIsAnError) {
  for (const unsigned bytes : {48U, 8192U}) {
    try {
      const BusAdapter<64> adapter(sc_core::sc_gen_unique_name("bad"), {bytes});
      ADD_FAILURE() << bytes;
    } catch (const sc_core::sc_report& report) {
      EXPECT_THAT(report.get_msg(), HasSubstr("burst_bytes is " + std::to_string(bytes)));
    }
  }
}

struct Tag : tlm::tlm_extension<Tag> {
  int asked = 0, answered = 0;
  tlm_extension_base* clone() const override { return new Tag(*this); }
  void copy_from(const tlm_extension_base& other) override { *this = static_cast<const Tag&>(other); }
};

// Accepts a request every 4 ns and answers it 50 ns after that. It logs each one's tag, and answers the tag.
struct PipelinedMemory : sc_core::sc_module, tlm::tlm_fw_transport_if<> {
  tlm::tlm_target_socket<> socket{"socket"};
  std::vector<int> tags;

  explicit PipelinedMemory(const sc_core::sc_module_name& name) : sc_module(name) { socket.bind(*this); }
  void b_transport(Payload& p, sc_core::sc_time& /*delay*/) override {
    Tag* tag = p.get_extension<Tag>();
    tags.push_back(tag ? tag->asked : 0);
    if (tag) tag->answered = tag->asked + 1;
    p.set_response_status(kOk);
  }
  tlm::tlm_sync_enum nb_transport_fw(Payload& p, tlm::tlm_phase& phase, sc_core::sc_time& delay) override {
    if (phase == tlm::END_RESP) return tlm::TLM_COMPLETED;
    b_transport(p, delay);
    delay += ns(4);
    sc_core::sc_spawn([this, &p, due = delay + ns(50)] {
      wait(due);
      tlm::tlm_phase response = tlm::BEGIN_RESP;
      sc_core::sc_time none;
      socket->nb_transport_bw(p, response, none);
    });
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }
  unsigned transport_dbg(Payload& p) override {
    sc_core::sc_time none;
    b_transport(p, none);
    return p.get_data_length();
  }
  bool get_direct_mem_ptr(Payload& /*payload*/, tlm::tlm_dmi& /*dmi*/) override { return false; }
};

TEST(Adapter, NonBlockingBurstsOverlapAtTheTargetsRate) {
  Chain<PipelinedMemory> rig(32);
  run([&] {
    Bytes data(8 * 32);
    Payload p(&rig.master);
    prepare(p, kRead, 0, data.data(), data.size());
    p.acquire();
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_core::sc_time delay = ns(7);
    rig.master.socket->nb_transport_fw(p, phase, delay);
    wait(rig.master.progress);
    EXPECT_EQ(sc_core::sc_time_stamp(), ns(7 + 8 * 4));  // END_REQ
    wait(rig.master.progress);
    EXPECT_EQ(rig.master.responses.at(&p).at, ns(7 + 8 * 4 + 50));
  });
  EXPECT_EQ(rig.after.most_outstanding, 8U);
}

TEST(Adapter, EachBurstHasTheExtensionsAndWhatTheTargetWritesComesBack) {
  Chain<PipelinedMemory> rig(32);
  run([&] {
    Bytes data(64);
    for (const int asked : {1, 2, 3}) {
      Payload p(&rig.master);
      Tag* tag = new Tag;
      tag->asked = asked;
      p.set_extension(tag);
      prepare(p, kRead, 0, data.data(), data.size());
      if (asked == 3)
        rig.master.socket->transport_dbg(p);
      else
        rig.master.transport(p, asked == 2);
      EXPECT_EQ(tag->answered, asked + 1);
    }
    rig.master.send(tlm::TLM_IGNORE_COMMAND, 3, data);  // and a reused burst has none left over
  });
  EXPECT_THAT(rig.memory.tags, ElementsAre(1, 1, 2, 2, 3, 3, 0));
}

class RandomTraffic : public testing::TestWithParam<unsigned> {};

// Each process has a range of its own, whose ends share bursts with its neighbours'.
TEST_P(RandomTraffic, MatchesAnArrayOfBytes) {
  Behaviour behaviour;
  behaviour.waits = true;
  behaviour.least_ns = 0;
  behaviour.most_ns = 30;
  behaviour.seed = GetParam();
  Rig rig(GetParam(), behaviour);
  constexpr unsigned kRange = 203;
  Bytes expected(kMemoryBytes);
  const auto process = [&](unsigned number) {
    return [&, number] {
      std::mt19937 random(number);
      for (int turn = 0; turn < 150; ++turn) {
        const unsigned size = 1 + random() % 150, width = random() % 4 != 0 ? size : 1 + random() % size;
        const uint64_t address = number * kRange + random() % (kRange - width + 1);
        Bytes data(size), enables(random() % 2 * (random() % 40));
        for (uint8_t& byte : data) byte = random();
        for (uint8_t& enable : enables) enable = random() % 2 * TLM_BYTE_ENABLED;
        Payload p(&rig.master);
        prepare(p, random() % 2 != 0 ? kRead : kWrite, address, data.data(), size);
        p.set_streaming_width(width);
        p.set_byte_enable_ptr(enables.empty() ? nullptr : enables.data());
        p.set_byte_enable_length(enables.size());

        Bytes after = data;
        for (unsigned n = 0; n < size; ++n) {
          if (!enables.empty() && enables[n % enables.size()] == 0) continue;
          uint8_t& stored = expected[address + n % width];
          (p.is_read() ? after[n] : stored) = p.is_read() ? stored : data[n];
        }
        rig.master.transport(p, random() % 4 != 0);
        ASSERT_EQ(p.get_response_status(), kOk);
        ASSERT_EQ(data, after);
      }
    };
  };
  run(process(0), process(1), process(2), process(3));
  Bytes stored(kMemoryBytes);
  rig.memory.store.read(0, stored.data(), stored.size());
  EXPECT_EQ(stored, expected);
  EXPECT_GE(rig.after.most_outstanding, 4U);
}

INSTANTIATE_TEST_SUITE_P(Adapter, RandomTraffic, testing::Values(0, 1, 8, 64, 256));

}  // namespace
}  // namespace linxsim::test
