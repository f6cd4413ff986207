#include "modules/cpu/coherence/maintenance.hpp"

#include "modules/cpu/coherence/message.hpp"

namespace linxsim {
namespace {

lx_maintenance all_of(lx_maintenance_kind kind) { return {kind, false, false, 0, 0}; }

}  // namespace

void Maintenance::perform(Thread& thread, const lx_maintenance& request) {
  const DomainMessage message{&thread, &request};
  switch (request.kind) {
    case LX_FORGET_CODE: forget_predecoded_code(); [[fallthrough]];
    case LX_FORGET_PREDICTIONS:
    case LX_FORGET_DATA: pipeline_.maintain(thread.index, request); break;
    case LX_FORGET_CONTEXT: forget_translations(thread, request); break;
    case LX_FORGET_TRANSLATIONS:
    case LX_SEND_EVENT: bus_.broadcast(&message); break;
  }
}

void Maintenance::forget_translations(Thread& thread, const lx_maintenance& request) {
  pipeline_.maintain(thread.index, request);
  lx_tlb_forget(thread.dtlb.get(), &request);
  if (thread.fast) lx_fast_forget_mappings(thread.fast.get());
  lockstep_.forget(thread.index, request);
  rob_.refetch |= 1U << thread.index;
}

void Maintenance::forget_code() {
  perform(threads_[0], all_of(LX_FORGET_CODE));
  rob_.refetch = threads_.mask();
}

void Maintenance::forget_everything() {
  for (Thread& thread : threads_) forget_translations(thread, all_of(LX_FORGET_CONTEXT));
  forget_code();
  pipeline_.maintain(0, all_of(LX_FORGET_DATA));
}

void Maintenance::forget_pointers() {
  for (Thread& thread : threads_) {
    if (thread.fast) lx_fast_forget_mappings(thread.fast.get());
  }
}

void Maintenance::forget_write_pointers(const Thread* except) {
  for (Thread& thread : threads_) {
    if (thread.fast && &thread != except) lx_fast_forget_write_mappings(thread.fast.get());
  }
}

void Maintenance::forget_direct_memory() {
  forget_pointers();
  forget_predecoded_code();
  rob_.refetch = threads_.mask();
}

void Maintenance::forget_predecoded_code() {
  for (Thread& thread : threads_) {
    if (thread.fast) lx_fast_forget_code(thread.fast.get());
  }
}

}  // namespace linxsim
