// A simulator with one component of each kind. $MISTAKE adds one of the mistakes that a user may make.
#include <tlm_utils/peq_with_cb_and_phase.h>
#include <tlm_utils/simple_target_socket.h>

#include <linxsim/simulator.hpp>

#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <utility>

using linxsim::ComponentSetup;
using linxsim::ParameterSpec;
using sc_core::sc_module_name;
using sc_core::sc_time;

// Each block gets the next number, which starts at 100 times the core's.
class Ticket : public linxsim::Engine {
 public:
  Ticket(const sc_module_name& name, ComponentSetup& setup)
      : Engine(name, setup.timing(), setup.clock_period()), next_(uint64_t{100} * setup.core()) {
    setup.declare_state([this] { return std::to_string(next_); },
                        [this](std::string_view bytes) { next_ = std::stoull(std::string(bytes)); });
  }

 private:
  void execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) override {
    if (host.await_permission(host.context)) lx_set_result_register(&result, launch.destinations[0], ++next_);
  }

  uint64_t next_;
};

// Takes 50 cycles over a block, and computes nothing.
class Delay : public linxsim::Engine {
 public:
  using Engine::Engine;

 private:
  void execute(const lx_launch& /*launch*/, const lx_engine_host& /*host*/, lx_result& result) override {
    result.work = 50;
  }
};

// A write adds `scale` times its word to a sum, which a read returns. It has an engine that all cores share.
class Adder : public sc_core::sc_module {
 public:
  Adder(const sc_module_name& name, ComponentSetup& setup) : sc_module(name), scale_(setup.number("scale")) {
    if (scale_ == 64) throw std::invalid_argument("64 is too much");
    socket_.register_b_transport(this, &Adder::access);
    setup.soc().map(socket_, linxsim::Soc::kFirstFreeDevice, sizeof sum_);
    setup.soc().attach(shared_, linxsim::EngineRoute::of(LX_LAUNCH_TEPL, 0x42));
    setup.add_counter("writes", "Words added", writes_);
    const auto save = [this, busy = setup.flag("busy")] {
      if (busy) throw std::runtime_error("it is busy");
      return std::to_string(sum_);
    };
    if (!setup.flag("silent")) {
      setup.declare_state(save, [this](std::string_view bytes) { sum_ = std::stoul(std::string(bytes)); });
    }
  }

 private:
  void access(tlm::tlm_generic_payload& payload, sc_time& /*delay*/) {
    uint32_t word = sum_;
    if (payload.is_write()) {
      std::memcpy(&word, payload.get_data_ptr(), sizeof word);
      sum_ += word * scale_;
      ++writes_;
    } else {
      std::memcpy(payload.get_data_ptr(), &word, sizeof word);
    }
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  tlm_utils::simple_target_socket<Adder> socket_{"socket"};
  Delay shared_{"shared"};
  uint32_t scale_, sum_ = 0;
  uint64_t writes_ = 0;
};

// A fixed latency: annotated, waited for, or between the phases of the non-blocking protocol. It answers
// every read with rubbish.
class Dram : public sc_core::sc_module {
 public:
  tlm_utils::simple_target_socket<Dram> socket{"socket"};

  Dram(const sc_module_name& name, ComponentSetup& setup)
      : sc_module(name),
        latency_(setup.clock_period() * static_cast<double>(setup.number("latency"))),
        waits_(setup.choice("style") == "waits") {
    if (setup.choice("style") == "phases") {
      socket.register_nb_transport_fw(this, &Dram::request);
    } else {
      socket.register_b_transport(this, &Dram::access);
    }
    setup.add_counter("accesses", "Transactions", accesses_);
    setup.declare_stateless();
  }

 private:
  void access(tlm::tlm_generic_payload& payload, sc_time& delay) {
    ++accesses_;
    if (payload.is_read()) std::memset(payload.get_data_ptr(), 0xEE, payload.get_data_length());
    delay += latency_;
    if (waits_) wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  tlm::tlm_sync_enum request(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_time& delay) {
    if (phase != tlm::BEGIN_REQ) return tlm::TLM_COMPLETED;
    sc_time due = delay;
    access(payload, due);
    responses_.notify(payload, tlm::BEGIN_RESP, due);
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }

  void respond(tlm::tlm_generic_payload& payload, const tlm::tlm_phase& due) {
    tlm::tlm_phase phase = due;
    sc_time delay;
    socket->nb_transport_bw(payload, phase, delay);
  }

  tlm_utils::peq_with_cb_and_phase<Dram> responses_{this, &Dram::respond};
  sc_time latency_;
  bool waits_;
  uint64_t accesses_ = 0;
};

struct Careless : sc_core::sc_module {
  Careless(const sc_module_name& name, ComponentSetup& setup) : sc_module(name) {
    setup.add_counter("count", "", count);
    if (setup.flag("twice")) setup.add_counter("count", "", count);
  }

  uint64_t count = 0;
};

int sc_main(int argc, char* argv[]) {
  const auto route = linxsim::EngineRoute::of(LX_LAUNCH_TEPL, 0x41);
  linxsim::Simulator simulator("components");
  simulator.add_engine<Ticket>("ticket", route);
  simulator.add_device<Adder>("adder", {ParameterSpec::power_of_two("scale", 1, 1, 64, "Factor"),
                                        ParameterSpec::flag("silent", false, "Say nothing of its state"),
                                        ParameterSpec::flag("busy", false, "Refuse to save")});
  simulator.replace_ram<Dram>(
      "dram", {ParameterSpec::number("latency", 20, 0, 1000, "Cycles"),
               ParameterSpec::choice("style", {"annotates", "waits", "phases"}, "How time passes")});

  const std::string mistake = std::getenv("MISTAKE") ? std::getenv("MISTAKE") : "";
  const auto add_careless = [&](const ParameterSpec& spec) { simulator.add_device<Careless>("bad", {spec}); };
  if (mistake == "taken name") simulator.add_engine<Ticket>("cube", route);
  if (mistake == "bad name") simulator.add_engine<Ticket>("My Engine", route);
  if (mistake == "two memories") simulator.replace_ram<Dram>("other");
  if (mistake == "taken parameter")
    simulator.add_engine<Ticket>("bad", route, {ParameterSpec::flag("seed", false, "")});
  if (mistake == "bad default") add_careless(ParameterSpec::number("twice", 9, 0, 8, ""));
  if (mistake == "no choices") add_careless(ParameterSpec::choice("twice", {}, ""));
  if (mistake == "wrong kind") add_careless(ParameterSpec::number("twice", 0, 0, 8, ""));
  if (mistake == "undeclared") add_careless(ParameterSpec::flag("twine", false, ""));
  if (mistake == "taken counter") add_careless(ParameterSpec::flag("twice", true, ""));
  return simulator.main(argc, argv);
}
