// The yardstick F: the cycles a second that SystemC manages with twelve clocked modules that only pass two
// 16-byte signals each around a ring.
#include <array>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <systemc>

namespace {

constexpr int kStages = 12, kCycles = 1000000;

struct Token {
  uint64_t hops = 0, ballast = 0;
  bool operator==(const Token& other) const { return hops == other.hops && ballast == other.ballast; }
};

std::ostream& operator<<(std::ostream& out, const Token& token) { return out << token.hops; }
void sc_trace(sc_core::sc_trace_file*, const Token&, const std::string&) {}

class Stage : public sc_core::sc_module {
 public:
  sc_core::sc_in<bool> clock;
  std::array<sc_core::sc_in<Token>, 2> from;
  std::array<sc_core::sc_out<Token>, 2> to;
  std::array<sc_core::sc_signal<Token>, 2> driven;

  SC_CTOR(Stage) {
    for (size_t lane = 0; lane < to.size(); ++lane) to[lane](driven[lane]);
    SC_METHOD(forward);
    sensitive << clock.pos();
    dont_initialize();
  }

 private:
  void forward() {
    for (size_t lane = 0; lane < to.size(); ++lane) to[lane].write({from[lane].read().hops + 1, 0});
  }
};

}  // namespace

int sc_main(int, char**) {
  sc_core::sc_clock clock("clock", 1, sc_core::SC_NS);
  sc_core::sc_vector<Stage> ring("stage", kStages);
  for (size_t i = 0; i < ring.size(); ++i) {
    ring[i].clock(clock);
    for (size_t lane = 0; lane < ring[i].from.size(); ++lane) {
      ring[i].from[lane](ring[(i + 1) % ring.size()].driven[lane]);
    }
  }
  const std::clock_t before = std::clock();
  sc_core::sc_start(kCycles, sc_core::SC_NS);
  std::printf("%.0f\n", 1.0 * kCycles * CLOCKS_PER_SEC / static_cast<double>(std::clock() - before));
  return 0;
}
