#include "sw/tools/link/script_reader.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_TERMS = 256, CAUSE_CAPACITY = 512 };

void lx_script_fail(lx_workspace* work, lx_position position, const char* format, ...) {
  char cause[CAUSE_CAPACITY];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  LX_REFUSE(work, "%s:%u:%u: %s", position.file, position.line, position.column, cause);
}

char lx_script_peek(lx_script_reader* reader) {
  for (const char* comment_end = reader->at;; reader->at++) {
    reader->position.column = (uint32_t)(reader->at - reader->line_start) + 1;
    if (reader->at >= comment_end && strncmp(reader->at, "/*", 2) == 0) {
      comment_end = strstr(reader->at + 2, "*/");
      if (!comment_end) LX_SCRIPT_FAIL(reader, "comment has no closing '*/'");
      comment_end += 2;
    }
    if (reader->at >= comment_end && !isspace((unsigned char)*reader->at)) return *reader->at;
    if (*reader->at != '\n') continue;
    reader->position.line++;
    reader->line_start = reader->at + 1;
  }
}

bool lx_script_accept(lx_script_reader* reader, const char* punctuation) {
  lx_script_peek(reader);
  if (strncmp(reader->at, punctuation, strlen(punctuation)) != 0) return false;
  reader->at += strlen(punctuation);
  return true;
}

void lx_script_expect(lx_script_reader* reader, const char* punctuation) {
  if (!lx_script_accept(reader, punctuation)) LX_SCRIPT_FAIL(reader, "expected '%s'", punctuation);
}

static size_t name_length(const char* at) {
  size_t length = 0;
  while (isalnum((unsigned char)at[length]) || (at[length] && strchr("_.$", at[length]))) length++;
  return length;
}

bool lx_script_accept_keyword(lx_script_reader* reader, const char* keyword) {
  lx_script_peek(reader);
  return name_length(reader->at) == strlen(keyword) && lx_script_accept(reader, keyword);
}

static const char* take_characters(lx_script_reader* reader, size_t length, const char* what) {
  if (length == 0) LX_SCRIPT_FAIL(reader, "expected %s", what);
  reader->at += length;
  return lx_copy(reader->work, reader->at - length, length);
}

const char* lx_script_take_word(lx_script_reader* reader, const char* what) {
  if (!lx_script_accept(reader, "\""))
    return take_characters(reader, strcspn(reader->at, " \t\n(){};,:=+>"), what);
  const char* text = take_characters(reader, strcspn(reader->at, "\"\n"), what);
  if (*reader->at++ != '"') LX_SCRIPT_FAIL(reader, "string has no closing quote");
  return text;
}

static lx_script_expression* new_term(lx_script_reader* reader, lx_script_term term) {
  lx_script_peek(reader);
  if (++reader->terms > MAX_TERMS) LX_SCRIPT_FAIL(reader, "the expression has more than %d terms", MAX_TERMS);
  lx_script_expression* made = LX_NEW(reader->work, lx_script_expression, 1);
  *made = (lx_script_expression){.term = term, .position = reader->position};
  return made;
}

static const lx_script_expression* take_choice(lx_script_reader* reader);

static uint64_t take_number(lx_script_reader* reader) {
  const char* text = take_characters(reader, name_length(reader->at), "a number");
  char* end = NULL;
  errno = 0;
  const uint64_t number = strtoull(text, &end, 0);
  const unsigned shift = tolower((unsigned char)*end) == 'k'   ? 10
                         : tolower((unsigned char)*end) == 'm' ? 20
                                                               : 0;
  if (errno || end[shift != 0] || number << shift >> shift != number)
    LX_SCRIPT_FAIL(reader, "'%s' is not a 64-bit number", text);
  return number << shift;
}

static void take_arguments(lx_script_reader* reader, lx_script_expression* call) {
  static const struct {
    const char* name;
    unsigned least, most;  // arguments that are expressions; with none, it takes a name
  } functions[] = {{"ALIGN", 1, 2},  {"ABSOLUTE", 1, 1}, {"MAX", 2, 2},  {"MIN", 2, 2},
                   {"ORIGIN", 0, 0}, {"LENGTH", 0, 0},   {"ADDR", 0, 0}, {"LOADADDR", 0, 0},
                   {"SIZEOF", 0, 0}, {"DEFINED", 0, 0}};
  for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
    if (strcmp(call->name, functions[i].name) != 0) continue;
    call->term = functions[i].most ? LX_SCRIPT_FUNCTION : LX_SCRIPT_QUERY;
    if (call->term == LX_SCRIPT_QUERY) {
      lx_script_expression* subject = new_term(reader, LX_SCRIPT_SYMBOL);
      subject->name = lx_script_take_word(reader, "a name");
      call->operands[0] = subject;
    }
    for (unsigned n = 0; n < functions[i].least || (n < functions[i].most && lx_script_peek(reader) == ',');
         n++) {
      if (n) lx_script_expect(reader, ",");
      call->operands[n] = take_choice(reader);
    }
    lx_script_expect(reader, ")");
    return;
  }
  lx_script_fail(reader->work, call->position, "the function %s is not supported", call->name);
}

static const lx_script_expression* take_operand(lx_script_reader* reader) {
  lx_script_expression* operand = new_term(reader, LX_SCRIPT_NUMBER);
  const char first = *reader->at;
  if (lx_script_accept(reader, "(")) {
    const lx_script_expression* inner = take_choice(reader);
    lx_script_expect(reader, ")");
    return inner;
  }
  if (isdigit((unsigned char)first)) {
    operand->number = take_number(reader);
  } else if (first == '-' || first == '~' || first == '!') {
    reader->at++;
    operand->term = LX_SCRIPT_OPERATOR;
    operand->name = first == '-' ? "-" : first == '~' ? "~" : "==";
    operand->operands[0] = new_term(reader, LX_SCRIPT_NUMBER);
    operand->operands[1] = take_operand(reader);
  } else {
    operand->term = LX_SCRIPT_SYMBOL;
    operand->name = take_characters(reader, name_length(reader->at), "a number or a symbol");
    if (isupper((unsigned char)first) && lx_script_accept(reader, "(")) take_arguments(reader, operand);
  }
  return operand;
}

// The precedence is that of C. Longer spellings come first.
static const struct binary_operator {
  const char* spelling;
  int precedence;
} binary_operators[] = {{"<<", 7}, {">>", 7}, {"<=", 6}, {">=", 6}, {"==", 5}, {"!=", 5},
                        {"&&", 2}, {"||", 1}, {"*", 9},  {"/", 9},  {"%", 9},  {"+", 8},
                        {"-", 8},  {"<", 6},  {">", 6},  {"&", 4},  {"|", 3}};

static const struct binary_operator* next_operator(lx_script_reader* reader) {
  lx_script_peek(reader);
  for (size_t i = 0; i < sizeof binary_operators / sizeof *binary_operators; i++) {
    const char* spelling = binary_operators[i].spelling;
    if (strncmp(reader->at, spelling, strlen(spelling)) == 0) return &binary_operators[i];
  }
  return NULL;
}

static const lx_script_expression* take_binary(lx_script_reader* reader, int least_precedence) {
  const lx_script_expression* left = take_operand(reader);
  for (const struct binary_operator* op;
       (op = next_operator(reader)) && op->precedence >= least_precedence;) {
    lx_script_expression* both = new_term(reader, LX_SCRIPT_OPERATOR);
    reader->at += strlen(op->spelling);
    both->name = op->spelling;
    both->operands[0] = left;
    both->operands[1] = take_binary(reader, op->precedence + 1);
    left = both;
  }
  return left;
}

static const lx_script_expression* take_choice(lx_script_reader* reader) {
  const lx_script_expression* condition = take_binary(reader, 0);
  if (!lx_script_accept(reader, "?")) return condition;
  lx_script_expression* choice = new_term(reader, LX_SCRIPT_OPERATOR);
  choice->name = "?";
  choice->operands[0] = condition;
  choice->operands[1] = take_choice(reader);
  lx_script_expect(reader, ":");
  choice->operands[2] = take_choice(reader);
  return choice;
}

const lx_script_expression* lx_script_take_expression(lx_script_reader* reader) {
  reader->terms = 0;
  return take_choice(reader);
}
