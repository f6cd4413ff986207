#include "modules/cpu/host/pipeline_ports.hpp"

#include <fmt/format.h>

namespace linxsim {
namespace {

bool can_buffer(BusPort& bus, uint64_t address, size_t size) {
  if (bus.direct(address, size, true)) return true;
  uint64_t unused = 0;
  // Memory that is direct only for reading is a ROM. Not peek(): a hole too is busy while it is being
  // written.
  return !bus.direct(address, size, false) && bus.inspect(address, &unused, size);
}

lx_engine_port engine_port(EngineLink& link) {
  static constexpr auto at = [](void* self) -> EngineLink& { return *static_cast<EngineLink*>(self); };
  lx_engine_port port{};
  port.context = &link;
  port.engine_for = [](void* self, const lx_job_shape* shape) { return at(self).engine_for(*shape); };
  port.uses_memory_port = [](void* self, int engine) { return at(self).uses_memory_port(engine); };
  port.try_launch = [](void* self, lx_job* block) { return at(self).try_launch(*block); };
  port.permit = [](void* self, lx_job* block) { at(self).permit(*block); };
  port.cancel = [](void* self, lx_job* block) { at(self).cancel(*block); };
  return port;
}

}  // namespace

lx_memory_port PipelinePorts::memory() {
  static constexpr auto at = [](void* self) -> PipelinePorts& { return *static_cast<PipelinePorts*>(self); };
  lx_memory_port port{};
  port.context = this;
  port.peek = [](void* self, uint64_t address, void* data, size_t size) {
    return at(self).bus_.peek(address, data, size);
  };
  port.can_buffer = [](void* self, uint64_t address, size_t size) {
    return can_buffer(at(self).bus_, address, size);
  };
  port.is_device = [](void* self, uint64_t address, size_t size) {
    return at(self).bus_.is_device(address, size);
  };
  port.submit = [](void* self, lx_bus_request* request) { at(self).bus_.submit(*request); };
  port.drain_failed = [](void* self, unsigned thread, uint64_t address) {
    at(self).errors_.fail(Halt::kBusError, at(self).threads_[thread],
                          fmt::format("bus error on a store to {:#x}, which had already retired", address));
  };
  return port;
}

Pipeline::Connections PipelinePorts::connections(lx_rob_control& rob, const lx_policies& policies) {
  std::vector<lx_hart*> harts;
  harts.reserve(threads_.size());
  for (Thread& thread : threads_) harts.push_back(thread.hart.get());
  return {harts, memory(), engine_port(engines_), &rob, policies};
}

}  // namespace linxsim
