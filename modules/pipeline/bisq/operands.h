// An engine block's tiles on their way from and to the tile file. The accumulator of an engine that keeps it
// inside takes neither way.
#pragma once

#include "modules/pipeline/bisq/launcher.h"

// Copies the block's tiles and sets when they have been read. False while an older block has yet to write
// one.
bool lx_read_operands(lx_launcher* launcher, const lx_bisq* bisq, lx_bisq_entry* entry);
// Just before the launch, for an accumulator inside: gives its value if the CPU has it, and else its
// producer.
bool lx_name_accumulator(const lx_bisq* bisq, lx_bisq_entry* entry);
// Sets when the block's results have been written.
void lx_write_results(lx_launcher* launcher, lx_bisq_entry* entry);
