// Expressions: parsed into trees that fold to a number as soon as they can, and evaluated after layout
// otherwise.
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "sw/tools/as/assembler.h"

enum { MAX_DEPTH = 256, MAX_EVALUATION_STEPS = 1 << 26 };

typedef enum {
  NUMBER,
  SYMBOL,
  GOT_SLOT,
  ADD,
  SUBTRACT,
  MULTIPLY,
  DIVIDE,
  REMAINDER,
  SHIFT_LEFT,
  SHIFT_RIGHT,
  AND,
  OR,
  XOR,
  EQUAL,
  UNEQUAL,
  LESS,
  AT_MOST,
  GREATER,
  AT_LEAST,
  BOTH,
  EITHER,
} operation;

struct as_expression {
  operation operation;
  int64_t number;
  as_symbol* symbol;
  const as_expression* left;
  const as_expression* right;
};

// The precedence is that of GNU as and LLVM, not of C. Longer spellings come first.
static const struct binary_operator {
  char spelling[3];
  int precedence;
  operation operation;
} binary_operators[] = {
    {"<<", 6, SHIFT_LEFT}, {">>", 6, SHIFT_RIGHT}, {"==", 3, EQUAL}, {"!=", 3, UNEQUAL}, {"<>", 3, UNEQUAL},
    {"<=", 3, AT_MOST},    {">=", 3, AT_LEAST},    {"&&", 2, BOTH},  {"||", 1, EITHER},  {"*", 6, MULTIPLY},
    {"/", 6, DIVIDE},      {"%", 6, REMAINDER},    {"&", 5, AND},    {"|", 5, OR},       {"^", 5, XOR},
    {"+", 4, ADD},         {"-", 4, SUBTRACT},     {"<", 3, LESS},   {">", 3, GREATER},
};

// Arithmetic wraps at 64 bits. A comparison that holds gives -1.
static int64_t compute(operation op, int64_t a, int64_t b) {
  const uint64_t x = (uint64_t)a;
  const uint64_t y = (uint64_t)b;
  switch (op) {
    case ADD: return (int64_t)(x + y);
    case SUBTRACT: return (int64_t)(x - y);
    case MULTIPLY: return (int64_t)(x * y);
    case DIVIDE: return b == -1 ? (int64_t)-x : a / b;
    case REMAINDER: return b == -1 ? 0 : a % b;
    case SHIFT_LEFT: return y < 64 ? (int64_t)(x << y) : 0;
    case SHIFT_RIGHT: return y < 64 ? (int64_t)(x >> y) : 0;
    case AND: return a & b;
    case OR: return a | b;
    case XOR: return a ^ b;
    case EQUAL: return -(a == b);
    case UNEQUAL: return -(a != b);
    case LESS: return -(a < b);
    case AT_MOST: return -(a <= b);
    case GREATER: return -(a > b);
    case AT_LEAST: return -(a >= b);
    case BOTH: return a && b;
    default: return a || b;
  }
}

static bool is_plain(as_value value) { return !value.symbol && !value.subtracted; }

// Two labels of one section cancel once the distance between them is fixed.
static void cancel_labels(const assembler* as, as_symbol** added, as_symbol** subtracted, int64_t* number) {
  if (!*added || !*subtracted) return;
  const as_place to = (*added)->place;
  const as_place from = (*subtracted)->place;
  if (*added != *subtracted) {
    if (!to.section || to.section != from.section || (to.pieces != from.pieces && !as->is_laid_out)) return;
    *number = compute(ADD, *number, (int64_t)(as_offset(to) - as_offset(from)));
  }
  *added = *subtracted = NULL;
}

// These return NULL, or why there is no value.
static const char* combine(const assembler* as, operation op, as_value a, as_value b, as_value* result) {
  if ((op == DIVIDE || op == REMAINDER) && is_plain(b) && b.number == 0) return "division by zero";
  if (op != ADD && op != SUBTRACT && !(is_plain(a) && is_plain(b)))
    return "only + and - can be applied to an address";
  as_symbol* added[2] = {a.symbol, op == SUBTRACT ? b.subtracted : b.symbol};
  as_symbol* subtracted[2] = {a.subtracted, op == SUBTRACT ? b.symbol : b.subtracted};
  int64_t number = compute(op, a.number, b.number);
  for (int i = 0; i < 4; i++) cancel_labels(as, &added[i / 2], &subtracted[i % 2], &number);
  if ((added[0] && added[1]) || (subtracted[0] && subtracted[1])) return "two addresses cannot be added";
  *result = (as_value){added[0] ? added[0] : added[1], subtracted[0] ? subtracted[0] : subtracted[1], number,
                       a.through_got || b.through_got};
  return NULL;
}

static const char* evaluate(assembler* as, const as_expression* expression, unsigned depth,
                            as_value* result) {
  if (depth > MAX_DEPTH) return "the expression refers to itself or is nested too deeply";
  if (++as->evaluation_steps > MAX_EVALUATION_STEPS) return "the expressions take too many steps to evaluate";
  if (expression->operation == SYMBOL && expression->symbol->value &&
      expression->symbol->binding != STB_WEAK) {
    return evaluate(as, expression->symbol->value, depth + 1, result);
  }
  *result = (as_value){expression->symbol, NULL, expression->number, expression->operation == GOT_SLOT};
  if (!expression->left) return NULL;
  as_value left;
  as_value right;
  const char* problem = evaluate(as, expression->left, depth + 1, &left);
  if (!problem) problem = evaluate(as, expression->right, depth + 1, &right);
  return problem ? problem : combine(as, expression->operation, left, right, result);
}

as_value as_evaluate(assembler* as, const as_expression* expression, const as_origin* origin) {
  as_value value;
  const char* problem = evaluate(as, expression, 0, &value);
  if (problem) as_fail_at(as, origin, "%s", problem);
  return value;
}

int64_t as_evaluate_number(assembler* as, const as_expression* expression, const as_origin* origin) {
  const as_value value = as_evaluate(as, expression, origin);
  if (is_plain(value)) return value.number;
  const as_symbol* culprit =
      value.symbol && !(value.subtracted && as_is_defined(value.symbol)) ? value.symbol : value.subtracted;
  as_fail_at(as, origin, "expected a number, but '%s' is %s", culprit->name,
             as_is_defined(culprit) ? "an address" : "undefined");
}

static const as_expression* node(assembler* as, as_expression contents) {
  as_expression* made = LX_NEW(as->work, as_expression, 1);
  *made = contents;
  return made;
}

const as_expression* as_number(assembler* as, int64_t number) {
  return node(as, (as_expression){.number = number});
}

const as_expression* as_address(assembler* as, as_symbol* symbol) {
  return node(as, (as_expression){.operation = SYMBOL, .symbol = symbol});
}

bool as_is_number(const as_expression* expression, int64_t* number) {
  *number = expression->number;
  return expression->operation == NUMBER;
}

typedef struct {
  assembler* as;
  const char* at;
  const char* problem;
  unsigned depth;
} parser;

static const as_expression* parse_binary(parser* p, int least_precedence);

static const as_expression* reject(parser* p, const char* problem) {
  p->problem = problem;
  return NULL;
}

static const as_expression* folded(parser* p, as_expression contents) {
  as_value value;
  const char* problem = evaluate(p->as, &contents, 0, &value);
  if (!problem && is_plain(value)) return as_number(p->as, value.number);
  const bool is_final =
      contents.left && contents.left->operation == NUMBER && contents.right->operation == NUMBER;
  return is_final ? reject(p, problem) : node(p->as, contents);
}

static const as_expression* binary(parser* p, operation op, const as_expression* left,
                                   const as_expression* right) {
  return left && right ? folded(p, (as_expression){.operation = op, .left = left, .right = right}) : NULL;
}

static const as_expression* reference(parser* p, as_symbol* symbol) {
  if (symbol->register_name) {
    return reject(p, lx_format(p->as->work, "'%s' names the register %s, not a value", symbol->name,
                               symbol->register_name));
  }
  const size_t length = *p->at == '@' ? (size_t)(as_skip_name(p->at + 1) - p->at) : 0;
  const bool is_got = length == 4 && strncasecmp(p->at, "@got", length) == 0;
  const bool is_plt = length == 4 && strncasecmp(p->at, "@plt", length) == 0;
  const bool is_tprel = length == 6 && strncasecmp(p->at, "@tprel", length) == 0;
  if (length && !is_got && !is_plt && !is_tprel) return reject(p, "expected @got, @plt or @tprel");
  p->at += length;
  return folded(p, (as_expression){.operation = is_got ? GOT_SLOT : SYMBOL, .symbol = symbol});
}

static const as_expression* parse_number(parser* p) {
  const char* start = p->at;
  const char* end = as_skip_name(start);
  const size_t length = (size_t)(end - start);
  if (strspn(start, "0123456789") == length - 1 && (end[-1] == 'f' || end[-1] == 'b')) {
    if (end[-1] == 'b' && !as_is_defined(as_find_symbol(p->as, start, length))) {
      return reject(p, lx_format(p->as->work, "no label '%.*s:' comes before this", (int)length - 1, start));
    }
    p->at = end;
    return reference(p, as_symbol_named(p->as, start, length));
  }
  const bool is_binary = start[0] == '0' && tolower((unsigned char)start[1]) == 'b';
  char* stop = NULL;
  errno = 0;
  const uint64_t number = is_binary ? strtoull(start + 2, &stop, 2) : strtoull(start, &stop, 0);
  if (stop + strspn(stop, "uUlL") != end)
    return reject(p, lx_format(p->as->work, "'%.*s' is not an integer", (int)length, start));
  if (errno == ERANGE) return reject(p, "the number does not fit in 64 bits");
  p->at = end;
  return as_number(p->as, (int64_t)number);
}

static const as_expression* parse_character(parser* p) {
  const char* at = p->at + 1;
  const int code = *at ? as_literal_character(&at) : -1;
  if (code < 0 || *at != '\'') return reject(p, "expected one character between single quotes");
  p->at = at + 1;
  return as_number(p->as, code);
}

static const as_expression* parse_symbol(parser* p) {
  const char* start = p->at;
  const size_t quotes = *start == '"';
  const char* end = quotes ? as_skip_quoted(start) : as_skip_name(start);
  const size_t length = (size_t)(end - start);
  if (length <= 2 * quotes || (quotes && end[-1] != '"')) return reject(p, "expected a number or a symbol");
  p->at = end;
  if (length == 1 && *start == '.') return reference(p, as_label_here(p->as));
  return reference(p, as_symbol_named(p->as, start + quotes, length - 2 * quotes));
}

static const as_expression* parse_bracketed(parser* p) {
  const as_expression* inner = parse_binary(p, 0);
  if (!inner) return NULL;
  if (*p->at != ')') return reject(p, "expected ')'");
  p->at++;
  return inner;
}

// The instruction already selects the page or the low bits of an address, so these only spell that out.
static const as_expression* parse_modifier(parser* p) {
  const bool is_low = strncasecmp(p->at, "%lo(", 4) == 0;
  if (!is_low && strncasecmp(p->at, "%pcrel_hi(", 10) != 0) return reject(p, "expected %pcrel_hi( or %lo(");
  p->at = strchr(p->at, '(') + 1;
  const as_expression* inner = parse_bracketed(p);
  return inner && is_low && inner->operation == NUMBER ? as_number(p->as, inner->number & 0xFFF) : inner;
}

static const as_expression* parse_operand(parser* p);

static const as_expression* parse_prefixed(parser* p) {
  const char prefix = *p->at++;
  const as_expression* operand = prefix == '(' ? parse_bracketed(p) : parse_operand(p);
  switch (prefix) {
    case '-': return binary(p, SUBTRACT, as_number(p->as, 0), operand);
    case '~': return binary(p, XOR, as_number(p->as, -1), operand);
    case '!': return binary(p, AND, as_number(p->as, 1), binary(p, EQUAL, as_number(p->as, 0), operand));
    default: return operand;
  }
}

static const as_expression* parse_operand(parser* p) {
  p->at = as_skip_blanks(p->at);
  const char first = *p->at;
  if (isdigit((unsigned char)first)) return parse_number(p);
  if (first == '\'') return parse_character(p);
  if (!first || !strchr("(+-~!%", first)) return parse_symbol(p);
  if (++p->depth > MAX_DEPTH) return reject(p, "the expression is nested too deeply");
  const as_expression* operand = first == '%' ? parse_modifier(p) : parse_prefixed(p);
  p->depth--;
  return operand;
}

static const struct binary_operator* operator_at(const char* at) {
  for (size_t i = 0; *at && i < sizeof binary_operators / sizeof *binary_operators; i++) {
    const char* spelling = binary_operators[i].spelling;
    if (at[0] == spelling[0] && (!spelling[1] || at[1] == spelling[1])) return &binary_operators[i];
  }
  return NULL;
}

static const as_expression* parse_binary(parser* p, int least_precedence) {
  const as_expression* left = parse_operand(p);
  while (left) {
    p->at = as_skip_blanks(p->at);
    const struct binary_operator* op = operator_at(p->at);
    if (!op || op->precedence < least_precedence) break;
    p->at += strlen(op->spelling);
    left = binary(p, op->operation, left, parse_binary(p, op->precedence + 1));
  }
  return left;
}

const as_expression* as_parse_expression(assembler* as, const char** at, const char** message) {
  parser p = {.as = as, .at = *at};
  const as_expression* expression = parse_binary(&p, 0);
  *at = p.at;
  *message = p.problem;
  return expression;
}

const as_expression* as_take_expression(assembler* as) {
  const char* message = NULL;
  const as_expression* expression = as_parse_expression(as, &as->at, &message);
  if (!expression) AS_FAIL(as, as->at, "%s", message);
  return expression;
}

int64_t as_take_constant(assembler* as, const char* what, int64_t least, int64_t most) {
  const char* at = as_skip_blanks(as->at);
  int64_t number = 0;
  if (!as_is_number(as_take_expression(as), &number)) {
    AS_FAIL(as, at, "%s must be a number that is known at this point, and '%.*s' is not", what,
            (int)(as->at - at), at);
  }
  if (number < least || number > most) {
    AS_FAIL(as, at, "%s is %" PRId64 ", outside the range %" PRId64 " to %" PRId64, what, number, least,
            most);
  }
  return number;
}
