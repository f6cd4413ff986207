#include "modules/cpu/host/hart_host.hpp"

namespace linxsim {

HartHost::HartHost(Threads& threads, HartMemory& memory, const TimeSlice& slice, const CpuCounters& counters,
                   Maintenance& maintenance, BlockRunner& blocks) {
  for (Thread& thread : threads)
    contexts_.push_back({thread, memory, slice, counters, maintenance, blocks, server_, {}});
  for (Context& context : contexts_) {
    context.host = host_for(context);
    context.thread.hart->host = &context.host;
  }
}

lx_host HartHost::host_for(Context& context) {
  static constexpr auto at = [](void* self) -> Context& { return *static_cast<Context*>(self); };
  lx_host host{};
  host.context = &context;
  host.read = [](void* self, uint64_t address, void* data, size_t size, lx_access access) {
    return at(self).memory.read(address, data, size, access);
  };
  host.write = [](void* self, uint64_t address, const void* data, size_t size) {
    return at(self).memory.write(at(self).thread, address, data, size);
  };
  host.map_page = [](void* self, uint64_t page, lx_access access) {
    return at(self).memory.map_page(page, access);
  };
  host.lock = [](void* self, bool locked) {
    locked ? at(self).memory.lock() : at(self).memory.unlock(at(self).thread);
  };
  host.time_ns = [](void* self) { return at(self).slice.time_ns(); };
  host.cycles = [](void* self) { return at(self).counters.cycle_register(); };
  host.maintain = [](void* self, const lx_maintenance* request) {
    at(self).maintenance.perform(at(self).thread, *request);
  };
  host.serve_call = [](void* self, lx_hart* hart) {
    if (!at(self).server) return false;
    at(self).server(at(self).thread.index, *hart);
    return true;
  };
  host.run_block = [](void* self, lx_hart*, lx_trap* trap) {
    return at(self).blocks.run(at(self).thread, *trap);
  };
  return host;
}

}  // namespace linxsim
