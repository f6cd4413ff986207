#include "modules/pipeline/issue_queue/issue_queue.h"

#include <stdlib.h>

#include "modules/support/allocate.h"

void lx_issue_queues_init(lx_issue_queues* all, unsigned entries_each) {
  *all = (lx_issue_queues){.entries = lx_zeroed((size_t)LX_QUEUE_COUNT * entries_each, sizeof *all->entries)};
  for (unsigned number = 0; number < LX_QUEUE_COUNT; ++number) {
    lx_issue_queue* queue = &all->queues[number];
    queue->ready_mask = lx_power_of_two_at_least(entries_each) - 1;
    queue->ready = lx_zeroed(queue->ready_mask + 1, sizeof *queue->ready);
    queue->free = lx_zeroed(entries_each, sizeof *queue->free);
    for (unsigned index = entries_each; index--;) {
      queue->free[queue->free_count++] = (lx_entry_id)(index * LX_QUEUE_COUNT + number);
    }
  }
}

void lx_issue_queues_release(lx_issue_queues* all) {
  for (unsigned number = 0; number < LX_QUEUE_COUNT; ++number) {
    free(all->queues[number].free);
    free(all->queues[number].ready);
  }
  free(all->entries);
}
