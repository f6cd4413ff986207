// The readers of an instruction's operands.
#pragma once

#include "modules/isa/syntax/parser.h"

// Reads one operand into reading->bits, or into a fixup.
bool lx_read_operand(lx_parser* parser, const lx_operand* operand, lx_reading* reading);
