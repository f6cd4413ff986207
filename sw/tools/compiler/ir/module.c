#include "sw/tools/compiler/ir/module.h"

#include <ctype.h>
#include <stdlib.h>

enum { POINTER_BITS = 64 };

// What follows "  %name = ".
static const char* operation_of(const char* line) {
  line += strspn(line, " ");
  const char* equals = *line == '%' ? strstr(line, " = ") : NULL;
  return equals ? equals + 3 : line;
}

void ir_index_definitions(ir_module* module, lx_pieces lines) {
  LX_EACH(line, lines) {
    if (**line != '!' && **line != '%') continue;
    lx_names_set(module->work, &module->definitions, lx_copy(module->work, *line, strcspn(*line, " ")),
                 (void*)*line);
  }
}

bool ir_is_call(const char* line) {
  if (*line != ' ') return false;
  const char* operation = operation_of(line);
  return lx_begins(operation, "call ") || lx_begins(operation, "tail call ") ||
         lx_begins(operation, "musttail call ") || lx_begins(operation, "notail call ") ||
         lx_begins(operation, "callbr ") || lx_begins(operation, "invoke ");
}

static bool is_attribute(const char* word) {
  const size_t letters = strspn(word, "abcdefghijklmnopqrstuvwxyz_");
  if (letters && word[letters] == '(') return !lx_begins(word, "blockaddress(");
  return lx_is_one_of(
      word,
      "noundef nonnull signext zeroext noalias nocapture readonly writeonly readnone returned "
      "immarg inreg nofree writable dead_on_unwind allocalign allocptr nest align");
}

static ir_argument parse_argument(lx_workspace* work, const char* text) {
  const lx_pieces words = lx_split_outside_brackets(work, text, ' ');
  ir_argument argument = {.type = words.items[0]};
  size_t at = 1;
  for (; at < words.count && (is_attribute(words.items[at]) || lx_equal(words.items[at - 1], "align"));
       at++) {
    *LX_PUSH(work, argument.attributes) = words.items[at];
  }
  argument.value = lx_join(work, words, at, words.count, " ");
  return argument;
}

// The bracket that opens the group which ends at `closing`.
static const char* opening_of(const char* closing) {
  bool is_quoted = false;
  for (int depth = 0;; closing--) {
    is_quoted ^= *closing == '"';
    if (!is_quoted) depth += (*closing == ')') - (*closing == '(');
    if (depth == 0) return closing;
  }
}

// The word in which the callee ends and the arguments follow.
static size_t word_with_arguments(lx_pieces words) {
  for (size_t i = 0; i < words.count; i++) {
    const char* word = words.items[i];
    const char* end = word + strlen(word) - 1;
    end -= *end == ',' && end > word;
    if (*end == ')' && opening_of(end) != word && !is_attribute(word)) return i;
  }
  return words.count;
}

// A callee may be several words: asm and its strings, or a constant expression.
static size_t first_word_of_callee(lx_pieces words, size_t last) {
  for (size_t i = 0; i < last; i++) {
    if (lx_is_one_of(words.items[i], "asm inttoptr getelementptr")) return i;
  }
  return last;
}

static lx_pieces items_in_brackets(lx_workspace* work, const char* opening, const char* closing) {
  return lx_split_outside_brackets(work, lx_copy(work, opening + 1, (size_t)(closing - opening) - 1), ',');
}

static bool take_ellipsis(lx_pieces* items) {
  const bool has_ellipsis = items->count && lx_equal(items->items[items->count - 1], "...");
  items->count -= has_ellipsis;
  return has_ellipsis;
}

ir_call ir_parse_call(ir_module* module, const char* line) {
  lx_workspace* work = module->work;
  const lx_pieces words = lx_split_outside_brackets(work, line, ' ');
  const size_t last = word_with_arguments(words);
  if (last == words.count) lx_refuse_construct(module->unit, ir_position(module), "this kind of call");
  size_t first = first_word_of_callee(words, last);
  const char* text = lx_join(work, words, first, last + 1, " ");
  const char* closing = strrchr(text, ')');
  const char* opening = opening_of(closing);
  ir_call call = {.head = words, .callee = lx_copy(work, text, (size_t)(opening - text))};
  call.tail = lx_format(work, "%s %s", closing + 1, lx_join(work, words, last + 1, words.count, " "));

  lx_pieces named = items_in_brackets(work, opening, closing);
  call.is_variadic = take_ellipsis(&named);
  LX_EACH(item, named) * LX_PUSH(work, call.arguments) = parse_argument(work, *item);
  if (*words.items[first - 1] == '(') {
    const char* function_type = words.items[--first];
    named = items_in_brackets(work, function_type, strrchr(function_type, ')'));
    call.is_variadic = take_ellipsis(&named);
  }
  call.named_count = named.count;
  call.result_type = words.items[first - 1];
  call.head.count = first - 1;
  return call;
}

void ir_write_call(ir_module* module, const ir_call* call) {
  lx_workspace* work = module->work;
  lx_put(work, &module->output, "%s%s %s %s(", module->line[0] == ' ' ? "  " : "",
         lx_join(work, call->head, 0, call->head.count, " "), call->result_type, call->callee);
  LX_EACH(argument, call->arguments) {
    lx_put(work, &module->output, "%s%s ", argument == call->arguments.items ? "" : ", ", argument->type);
    LX_EACH(attribute, argument->attributes) lx_put(work, &module->output, "%s ", *attribute);
    lx_put(work, &module->output, "%s", argument->value);
  }
  lx_put(work, &module->output, ")%s\n", call->tail);
}

uint64_t ir_bits_of(const char* type) {
  if (*type == '<' && isdigit((unsigned char)type[1])) {
    return strtoull(type + 1, NULL, 10) * ir_bits_of(strstr(type, " x ") + 3);
  }
  if (*type == 'i') return strtoull(type + 1, NULL, 10);
  if (lx_begins(type, "ptr") || lx_begins(type, "double")) return POINTER_BITS;
  if (lx_begins(type, "float")) return 32;
  return lx_begins(type, "half") ? 16 : 0;
}

const char* ir_unquote(lx_workspace* work, const char* quoted) {
  char* text = lx_copy(work, quoted + 1, strcspn(quoted + 1, "\""));
  char* out = text;
  for (const char* at = text; *at; at++) {
    if (at[0] == '\\' && at[1] != '\\') {
      *out++ = (char)strtol((char[]){at[1], at[2], '\0'}, NULL, 16);
      at += 2;
    } else {
      at += *at == '\\';
      *out++ = *at;
    }
  }
  *out = '\0';
  return text;
}

const char* ir_metadata_after(const ir_module* module, const char* text, const char* field) {
  const char* found = strstr(text, field);
  if (!found) return "";
  const char* name = found + strlen(field);
  const char* line = lx_names_find(&module->definitions, name, strspn(name, "!0123456789"));
  return line ? line : "";
}

lx_source_position ir_position(const ir_module* module) {
  const char* place = ir_metadata_after(module, module->line, "!dbg ");
  const char* scope = strstr(place, " file: ") ? place : ir_metadata_after(module, place, "scope: ");
  const char* file = strstr(ir_metadata_after(module, scope, " file: "), "filename: ");
  const char* line = strstr(place, "line: ");
  if (!file || !line) return (lx_source_position){0};
  return (lx_source_position){ir_unquote(module->work, strchr(file, '"')),
                              (unsigned)strtoul(line + strlen("line: "), NULL, 10)};
}

const char* ir_compute(ir_module* module, const char* instruction) {
  const char* name = lx_format(module->work, "%%linx-%u", module->temporaries++);
  lx_put(module->work, &module->output, "  %s = %s\n", name, instruction);
  return name;
}
