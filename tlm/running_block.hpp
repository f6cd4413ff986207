// One block inside an Engine, as Engine::run_block() sees it from the block's own thread process. Cycles are
// the engine's. Every wait returns false once the block is cancelled.
#pragma once

#include <linxsim/engine.hpp>

#include "tlm/launch_details.hpp"

namespace linxsim {

class detail::RunningBlock {
 public:
  virtual const lx_launch& launch() const = 0;
  virtual lx_result& result() = 0;
  virtual const lx_engine_host& host() const = 0;
  virtual const LaunchDetails& details() const = 0;
  virtual BlockAccess* access() const = 0;  // null if the initiator offers none

  virtual uint64_t now() const = 0;
  virtual bool sleep_until(uint64_t cycle) = 0;
  // It may return before the event.
  virtual bool wait_for(const sc_core::sc_event& event) = 0;

  // Instances go to blocks in order of arrival, and count as busy while they are held. A block whose
  // accumulator is inside gets the instance that holds it, and then finds it in its launch.
  virtual bool take_instance() = 0;
  virtual void leave_instance() = 0;
  virtual unsigned instance() const = 0;    // the one that it holds
  virtual uint64_t held_since() const = 0;  // when it last took one

  // What the block's work would take at the peak rate, if that is not result().work over the throughput.
  virtual void set_peak_cycles(double cycles) = 0;

  // While it waits it gives up its place in the queue, and an instance that it holds.
  virtual bool await_permission() = 0;
  virtual bool permitted() const = 0;
  virtual bool cancelled() const = 0;

  void held_by(lx_holder holder) const { details().held_by(holder); }

 protected:
  ~RunningBlock() = default;
};

}  // namespace linxsim
