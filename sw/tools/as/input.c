// Files and expansions, cut into statements.
#include "sw/tools/as/assembler.h"

void as_charge_text(assembler* as, uint64_t bytes) {
  as->text_bytes += bytes;
  if (as->text_bytes > LX_MAX_SOURCE_BYTES) {
    as_fail_at(as, &as->origin, "the source with its includes and expansions exceeds the limit of 64 MiB");
  }
}

bool as_next_statement(assembler* as) {
  as_input* input = as->input;
  for (;; input->next++) {
    input->next = as_skip_blanks(input->next);
    if (*input->next == '\0') return false;
    if (*input->next == '\n') {
      input->origin.position.line++;
      input->line_start = input->next + 1;
    } else if (*input->next != AS_SEPARATOR) {
      break;
    }
  }
  const size_t length = strcspn(input->next, "\n\r");
  lx_buffer* statement = &as->statements[as->depth];
  statement->count = 0;
  lx_append(as->work, statement, input->next, length);
  while (statement->count && *as_skip_blanks(&statement->items[statement->count - 1]) == '\0') {
    statement->items[--statement->count] = '\0';
  }
  as->statement = as->at = statement->items;
  as->origin = input->origin;
  as->origin.position.column = (uint32_t)(input->next - input->line_start) + 1;
  input->next += length;
  if (++as->statement_count > AS_MAX_STATEMENTS) {
    as_fail_at(as, &as->origin, "more than the limit of %d statements", AS_MAX_STATEMENTS);
  }
  return true;
}
