// The commonest operations of compiled code. Two of them in a row have a handler of their own, which saves
// the host an indirect jump. Each keeps its cell, so a trace can still be left or resumed between them.
#pragma once

#include "modules/fast/threaded.h"

// What may begin a pair, and what may end one: X(context, name, family, (operands)). A macro cannot expand
// inside itself, so the second list cannot build on the first.
// clang-format off
#ifdef __clang__  // which needs many minutes for a function with a thousand labels
#define LX_PAIR_FIRSTS(X, c) X(c, addi, COMPUTE, (ADD, IMMEDIATE)) X(c, ldi, LOAD, (3, 1, IMMEDIATE))
#else
#define LX_PAIR_FIRSTS(X, c)                                                        \
  X(c, addi, COMPUTE, (ADD, IMMEDIATE))    X(c, add, COMPUTE, (ADD, REGISTER))      \
  X(c, addiw, COMPUTE, (ADDW, IMMEDIATE))  X(c, addw, COMPUTE, (ADDW, REGISTER))    \
  X(c, andiw, COMPUTE, (ANDW, IMMEDIATE))  X(c, bxs, COMPUTE, (BXS, IMMEDIATE))     \
  X(c, constant, SET, ())                  X(c, zext, EXTEND, (ZERO))               \
  X(c, ldi, LOAD, (3, 1, IMMEDIATE))       X(c, ld, LOAD, (3, 1, SHIFTED))          \
  X(c, lwi, LOAD, (2, 1, IMMEDIATE))       X(c, lbui, LOAD, (0, 0, IMMEDIATE))      \
  X(c, sdi, STORE, (3, IMMEDIATE))         X(c, beq, BRANCH, (EQ, REGISTER))        \
  X(c, bne, BRANCH, (NE, REGISTER))        X(c, bnei, BRANCH, (NE, IMMEDIATE))
#endif
#define LX_PAIR_SECONDS(X, c)                                                       \
  X(c, addi, COMPUTE, (ADD, IMMEDIATE))    X(c, add, COMPUTE, (ADD, REGISTER))      \
  X(c, addiw, COMPUTE, (ADDW, IMMEDIATE))  X(c, addw, COMPUTE, (ADDW, REGISTER))    \
  X(c, andiw, COMPUTE, (ANDW, IMMEDIATE))  X(c, bxs, COMPUTE, (BXS, IMMEDIATE))     \
  X(c, and, COMPUTE, (AND, REGISTER))      X(c, or, COMPUTE, (OR, REGISTER))        \
  X(c, slli, COMPUTE, (SLL, IMMEDIATE))    X(c, sll, COMPUTE, (SLL, REGISTER))      \
  X(c, constant, SET, ())                  X(c, zext, EXTEND, (ZERO))               \
  X(c, ldi, LOAD, (3, 1, IMMEDIATE))       X(c, ld, LOAD, (3, 1, SHIFTED))          \
  X(c, lwi, LOAD, (2, 1, IMMEDIATE))       X(c, lbui, LOAD, (0, 0, IMMEDIATE))      \
  X(c, sdi, STORE, (3, IMMEDIATE))         X(c, swi, STORE, (2, IMMEDIATE))         \
  X(c, beq, BRANCH, (EQ, REGISTER))        X(c, bge, BRANCH, (GE, REGISTER))        \
  X(c, bne, BRANCH, (NE, REGISTER))        X(c, bnei, BRANCH, (NE, IMMEDIATE))      \
  X(c, bltu, BRANCH, (LTU, REGISTER))      X(c, bgeu, BRANCH, (GEU, REGISTER))

#define LX_PAIR_NAME(prefix, name, ...) prefix##name,
enum { LX_PAIR_FIRSTS(LX_PAIR_NAME, LX_FIRST_) LX_PAIR_FIRST_COUNT };
enum { LX_PAIR_SECONDS(LX_PAIR_NAME, LX_SECOND_) LX_PAIR_SECOND_COUNT };
// clang-format on
