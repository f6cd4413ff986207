#include "modules/pipeline/state/tables.h"

#include <stdlib.h>

#define ALLOCATE(table, rows) tables->table = lx_zeroed(rows, sizeof *tables->table)

lx_tables* lx_tables_create(const lx_setup* setup) {
  const lx_params* params = &setup->params;
  const size_t threads = params->core.threads, handles = lx_handle_count(setup);
  lx_tables* tables = lx_zeroed(1, sizeof *tables);
  ALLOCATE(buffers, threads);
  ALLOCATE(brob_allocations, threads);
  ALLOCATE(brob_completions, threads);
  ALLOCATE(carg_headers, threads);
  ALLOCATE(carg_corrections, threads);
  ALLOCATE(bisq_entries, threads * (setup->bisq_mask + 1));
  ALLOCATE(store_addresses, threads * (setup->store_address_mask + 1));
  ALLOCATE(uops, handles);
  ALLOCATE(renamed, handles);
  ALLOCATE(routed, handles);
  ALLOCATE(effects, handles);
  ALLOCATE(accesses, handles);
  ALLOCATE(rob_entries, handles);
  ALLOCATE(registers, setup->tag_count);
  for (size_t i = 0; i < threads; ++i) {
    tables->buffers[i].mask = lx_power_of_two_at_least(params->core.ib_entries) - 1;
    lx_brob_init(&tables->brob_allocations[i], &tables->brob_completions[i], params->core.brob_entries);
    lx_carg_file_init(&tables->carg_headers[i], &tables->carg_corrections[i], params->core.brob_entries);
  }
  return tables;
}

void lx_tables_destroy(lx_tables* tables) {
  void* const all[] = {tables->buffers,
                       tables->brob_allocations,
                       tables->brob_completions,
                       tables->carg_headers,
                       tables->carg_corrections,
                       tables->bisq_entries,
                       tables->store_addresses,
                       tables->uops,
                       tables->renamed,
                       tables->routed,
                       tables->effects,
                       tables->accesses,
                       tables->rob_entries,
                       tables->registers,
                       tables};
  for (size_t i = 0; i < sizeof all / sizeof *all; ++i) free(all[i]);
}
