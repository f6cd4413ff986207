// What the CPUs of a coherence domain tell each other through BusPort::broadcast().
#pragma once

#include "modules/cpu/threads.hpp"

namespace linxsim {

struct DomainMessage {
  const Thread* sender;           // null: a CPU as a whole
  const lx_maintenance* request;  // null: pages that were mapped for writing may now be watched
};

}  // namespace linxsim
