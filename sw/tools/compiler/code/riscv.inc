// What each RISC-V instruction is in Linx: its mnemonic, a letter for each operand, and the operation.
//   d        the destination         a, b, c  the sources       A, B  the destination, and that source too
//   i        an immediate            m        offset(base)      p     (base)
//   l        a label                 -        ignored, as is whatever follows the last letter
// Text with several instructions may push to T and U, and writes $d last.
// clang-format off

#define PURE(text_)   .kind = CG_PURE, .text = (text_)
#define EFFECT(text_) .kind = CG_EFFECT, .text = (text_)
#define BINARY(name)  PURE(name " $a, $b, ->$d")
#define WORD(kind_)   .kind = (kind_), .is_word = true

RISCV("add",       "dab", .kind = CG_ADD)
RISCV("addi",      "dai", .kind = CG_ADD)
RISCV("sub",       "dab", .kind = CG_SUB)
RISCV("and",       "dab", .kind = CG_AND)
RISCV("andi",      "dai", .kind = CG_AND)
RISCV("or",        "dab", .kind = CG_OR)
RISCV("ori",       "dai", .kind = CG_OR)
RISCV("xor",       "dab", .kind = CG_XOR)
RISCV("xori",      "dai", .kind = CG_XOR)
RISCV("sll",       "dab", .kind = CG_SLL)
RISCV("slli",      "dai", .kind = CG_SLL)
RISCV("srl",       "dab", .kind = CG_SRL)
RISCV("srli",      "dai", .kind = CG_SRL)
RISCV("sra",       "dab", .kind = CG_SRA)
RISCV("srai",      "dai", .kind = CG_SRA)
RISCV("mul",       "dab", .kind = CG_MUL)
RISCV("addw",      "dab", WORD(CG_ADD))
RISCV("addiw",     "dai", WORD(CG_ADD))
RISCV("subw",      "dab", WORD(CG_SUB))
RISCV("sllw",      "dab", WORD(CG_SLL))
RISCV("slliw",     "dai", WORD(CG_SLL))
RISCV("srlw",      "dab", WORD(CG_SRL))
RISCV("srliw",     "dai", WORD(CG_SRL))
RISCV("sraw",      "dab", WORD(CG_SRA))
RISCV("sraiw",     "dai", WORD(CG_SRA))
RISCV("mulw",      "dab", WORD(CG_MUL))
RISCV("slt",       "dab", .kind = CG_COMPARE, .condition = CG_LT)
RISCV("slti",      "dai", .kind = CG_COMPARE, .condition = CG_LT)
RISCV("sltu",      "dab", .kind = CG_COMPARE, .condition = CG_LTU)
RISCV("sltiu",     "dai", .kind = CG_COMPARE, .condition = CG_LTU)
RISCV("mulh",      "dab", PURE("hl.mul $a, $b, ->zero, $d"))
RISCV("mulhu",     "dab", PURE("hl.mulu $a, $b, ->zero, $d"))
RISCV("mulhsu",    "dab", PURE("hl.mulu $a, $b, ->zero, u; srai $a, 63, ->t; madd t#1, $b, u#1, ->$d"))
RISCV("div",       "dab", BINARY("div"))
RISCV("divu",      "dab", BINARY("divu"))
RISCV("divw",      "dab", BINARY("divw"))
RISCV("divuw",     "dab", BINARY("divuw"))
RISCV("rem",       "dab", BINARY("rem"))
RISCV("remu",      "dab", BINARY("remu"))
RISCV("remw",      "dab", BINARY("remw"))
RISCV("remuw",     "dab", BINARY("remuw"))

// Zba, Zbb and XTheadCondMov
RISCV("sh1add",    "dba", .kind = CG_ADD, .shift = 1)
RISCV("sh2add",    "dba", .kind = CG_ADD, .shift = 2)
RISCV("sh3add",    "dba", .kind = CG_ADD, .shift = 3)
RISCV("add.uw",    "dba", .kind = CG_ADD, .modifier = CG_UNSIGNED_WORD)
RISCV("sh1add.uw", "dba", .kind = CG_ADD, .modifier = CG_UNSIGNED_WORD, .shift = 1)
RISCV("sh2add.uw", "dba", .kind = CG_ADD, .modifier = CG_UNSIGNED_WORD, .shift = 2)
RISCV("sh3add.uw", "dba", .kind = CG_ADD, .modifier = CG_UNSIGNED_WORD, .shift = 3)
RISCV("slli.uw",   "dai", .kind = CG_SLL, .modifier = CG_UNSIGNED_WORD)
RISCV("andn",      "dab", .kind = CG_AND, .modifier = CG_INVERTED)
RISCV("orn",       "dab", .kind = CG_OR, .modifier = CG_INVERTED)
RISCV("xnor",      "dab", .kind = CG_XOR, .modifier = CG_INVERTED)
RISCV("sext.b",    "da",  .kind = CG_EXTRACT, .width = 8, .is_signed = true)
RISCV("sext.h",    "da",  .kind = CG_EXTRACT, .width = 16, .is_signed = true)
RISCV("zext.h",    "da",  .kind = CG_EXTRACT, .width = 16)
RISCV("rori",      "dai", PURE("bxu $a, $i, 64, ->$d"))
RISCV("min",       "dab", BINARY("min"))
RISCV("minu",      "dab", BINARY("minu"))
RISCV("max",       "dab", BINARY("max"))
RISCV("maxu",      "dab", BINARY("maxu"))
RISCV("clz",       "da",  PURE("clz $a, 0, 64, ->$d"))
RISCV("clzw",      "da",  PURE("clz $a, 0, 32, ->$d"))
RISCV("ctz",       "da",  PURE("ctz $a, 0, 64, ->$d"))
RISCV("ctzw",      "da",  PURE("ctz $a, 0, 32, ->$d"))
RISCV("cpop",      "da",  PURE("bcnt $a, 0, 64, ->$d"))
RISCV("cpopw",     "da",  PURE("bcnt $a, 0, 32, ->$d"))
RISCV("rev8",      "da",  PURE("rev $a, 0, 64, ->$d"))
RISCV("roriw",     "dai", PURE("hl.ccatw $a, $a, $i, ->$d, zero"))
RISCV("rol",       "dab", PURE("sub zero, $b, ->t; srl $a, t#1, ->t; sll $a, $b, ->u; or t#1, u#1, ->$d"))
RISCV("ror",       "dab", PURE("sub zero, $b, ->t; sll $a, t#1, ->t; srl $a, $b, ->u; or t#1, u#1, ->$d"))
RISCV("rolw",      "dab", PURE("sub zero, $b, ->t; srlw $a, t#1, ->t; sllw $a, $b, ->u; or t#1, u#1, ->$d"))
RISCV("rorw",      "dab", PURE("sub zero, $b, ->t; sllw $a, t#1, ->t; srlw $a, $b, ->u; or t#1, u#1, ->$d"))
// Each byte that is not zero gets its top bit set, which is then spread.
RISCV("orc.b",     "da",  PURE("hl.lui 0x7f7f7f7f, ->u; hl.bfi u#1, u#1, 32, 63, ->u; and $a, u#1, ->t;"
                               "add t#1, u#1, ->t; or t#1, $a, ->t; and t#1, u#1.not, ->t; srli t#1, 7, ->u;"
                               "slli t#1, 1, ->t; sub t#1, u#1, ->$d"))
RISCV("th.mveqz",  "Bac", PURE("csel $c, $a, $b, ->$d"))
RISCV("th.mvnez",  "Abc", PURE("csel $c, $a, $b, ->$d"))

// Memory
RISCV("lb",  "dm", .kind = CG_LOAD, .size = 1, .is_signed = true)
RISCV("lh",  "dm", .kind = CG_LOAD, .size = 2, .is_signed = true)
RISCV("lw",  "dm", .kind = CG_LOAD, .size = 4, .is_signed = true)
RISCV("ld",  "dm", .kind = CG_LOAD, .size = 8, .is_signed = true)
RISCV("lbu", "dm", .kind = CG_LOAD, .size = 1)
RISCV("lhu", "dm", .kind = CG_LOAD, .size = 2)
RISCV("lwu", "dm", .kind = CG_LOAD, .size = 4)
RISCV("sb",  "cm", .kind = CG_STORE, .size = 1)
RISCV("sh",  "cm", .kind = CG_STORE, .size = 2)
RISCV("sw",  "cm", .kind = CG_STORE, .size = 4)
RISCV("sd",  "cm", .kind = CG_STORE, .size = 8)

#define ORDERED(name, letters, linx, operands) \
  RISCV(name,         letters, EFFECT(linx operands)) \
  RISCV(name ".aq",   letters, EFFECT(linx ".aq" operands)) \
  RISCV(name ".rl",   letters, EFFECT(linx ".rl" operands)) \
  RISCV(name ".aqrl", letters, EFFECT(linx ".aqrl" operands))
#define ATOMIC(name, linx) ORDERED(name, "dbp", linx, " [$a], $b, ->$d")
#define ATOMICS(size) \
  ORDERED("lr." size, "dp", "lr." size, " [$a], ->$d") \
  ORDERED("sc." size, "dbp", "sc." size, " $b, [$a], ->$d") \
  ATOMIC("amoswap." size, "swap" size) \
  ATOMIC("amoadd." size, "l" size ".add") \
  ATOMIC("amoand." size, "l" size ".and") \
  ATOMIC("amoor." size, "l" size ".or") \
  ATOMIC("amoxor." size, "l" size ".xor") \
  ATOMIC("amomax." size, "l" size ".smax") \
  ATOMIC("amomin." size, "l" size ".smin") \
  ATOMIC("amomaxu." size, "l" size ".umax") \
  ATOMIC("amominu." size, "l" size ".umin")
ATOMICS("w")
ATOMICS("d")
RISCV("fence",     "", EFFECT("fence.d 3, 3"))
RISCV("fence.tso", "", EFFECT("fence.d 3, 3"))
RISCV("unimp",     "", EFFECT("c.ebreak 0"))
RISCV("ebreak",    "", EFFECT("c.ebreak 0"))

// Control. read.c tells the uses of jalr apart.
RISCV("beq",  "abl", .kind = CG_BRANCH, .condition = CG_EQ)
RISCV("bne",  "abl", .kind = CG_BRANCH, .condition = CG_NE)
RISCV("blt",  "abl", .kind = CG_BRANCH, .condition = CG_LT)
RISCV("bge",  "abl", .kind = CG_BRANCH, .condition = CG_GE)
RISCV("bltu", "abl", .kind = CG_BRANCH, .condition = CG_LTU)
RISCV("bgeu", "abl", .kind = CG_BRANCH, .condition = CG_GEU)
RISCV("jal",  "-l",  .kind = CG_JUMP)
RISCV("jump", "l",   .kind = CG_JUMP)
RISCV("tail", "l",   .kind = CG_JUMP)
RISCV("call", "l",   .kind = CG_CALL)
RISCV("jalr", "dm",  .kind = CG_JUMP_INDIRECT)

// Floating point. A conversion to an integer is listed with its rounding mode after the mnemonic. Linx has none
// that follows FCSR, so that one first rounds by adding and subtracting `big`, whose last place is worth 1.
#define TO_INTEGER(from, type, big, sign, to, convert) \
  RISCV("fcvt." to "." from " rtz", "da", PURE(convert("z", type, "$a"))) \
  RISCV("fcvt." to "." from " rne", "da", PURE(convert("n", type, "$a"))) \
  RISCV("fcvt." to "." from " rdn", "da", PURE(convert("m", type, "$a"))) \
  RISCV("fcvt." to "." from " rup", "da", PURE(convert("p", type, "$a"))) \
  RISCV("fcvt." to "." from " rmm", "da", PURE(convert("a", type, "$a"))) \
  RISCV("fcvt." to "." from " dyn", "da", \
        PURE(big "; fabs." type " $a, ->t; flt." type " t#1, u#1, ->t; csel t#1, zero, u#1, ->u;" \
             "srli $a, " sign ", ->t; hl.bfi u#1, t#1, " sign ", " sign ", ->u; fadd." type " $a, u#1, ->t;" \
             "fsub." type " t#1, u#1, ->t;" convert("z", type, "t#1")))
#define TO_L(mode, type, source)  "fcvt" mode "." type "2sd " source ", ->$d"
#define TO_LU(mode, type, source) "fcvt" mode "." type "2ud " source ", ->$d"
#define TO_W(mode, type, source)  "fcvt" mode "." type "2sw " source ", ->$d"
#define TO_WU(mode, type, source) "fcvt" mode "." type "2uw " source ", ->t; addw t#1, zero, ->$d"

// FCLASS sets one bit: 4 to 7 for zero, subnormal, normal and infinite, 3 to 0 for those if negative, and 8 or 9
// for a signaling or a quiet NaN.
#define CLASS(type, fraction, exponent, quiet, sign) \
  "bxu $a, " fraction ", " exponent ", ->t; cmp.nei t#1, 0, ->u; bxs $a, " fraction ", " exponent ", ->t;" \
  "cmp.eqi t#1, -1, ->t; add u#1, t#1, ->u; fabs." type " $a, ->t; cmp.nei t#1, 0, ->t; add u#1, t#1, ->u;" \
  "bxs $a, " sign ", 1, ->t; xor u#1, t#1, ->t; addi t#1, 4, ->u; bxu $a, " quiet ", 1, ->t; addi t#1, 8, ->t;" \
  "feq." type " $a, $a, ->u; csel u#1, t#1, u#2, ->u; c.movi 1, ->t; sll t#1, u#1, ->$d"

#define FLOATS(name, type, fraction, exponent, quiet, sign, big) \
  RISCV("fadd." name,   "dab",  BINARY("fadd." type)) \
  RISCV("fsub." name,   "dab",  BINARY("fsub." type)) \
  RISCV("fmul." name,   "dab",  BINARY("fmul." type)) \
  RISCV("fdiv." name,   "dab",  BINARY("fdiv." type)) \
  RISCV("fmin." name,   "dab",  BINARY("fmin." type)) \
  RISCV("fmax." name,   "dab",  BINARY("fmax." type)) \
  RISCV("feq." name,    "dab",  BINARY("feq." type)) \
  RISCV("flt." name,    "dab",  BINARY("flts." type)) \
  RISCV("fle." name,    "dba",  BINARY("fges." type)) \
  RISCV("fsqrt." name,  "da",   PURE("fsqrt." type " $a, ->$d")) \
  RISCV("fmadd." name,  "dabc", PURE("fmadd." type " $a, $b, $c, ->$d")) \
  RISCV("fmsub." name,  "dabc", PURE("fmsub." type " $a, $b, $c, ->$d")) \
  RISCV("fnmadd." name, "dabc", PURE("fnmadd." type " $a, $b, $c, ->$d")) \
  RISCV("fnmsub." name, "dabc", PURE("fnmsub." type " $a, $b, $c, ->$d")) \
  RISCV("fsgnj." name,  "dab",  PURE("srli $b, " sign ", ->t; hl.bfi $a, t#1, " sign ", " sign ", ->$d")) \
  RISCV("fsgnjn." name, "dab",  PURE("srli $b, " sign ", ->t; xori t#1, 1, ->t; hl.bfi $a, t#1, " sign ", " sign ", ->$d")) \
  RISCV("fsgnjx." name, "dab",  PURE("srli $b, " sign ", ->t; slli t#1, " sign ", ->t; xor $a, t#1, ->$d")) \
  RISCV("fsgnj." name " same",  "da", .kind = CG_MOVE) \
  RISCV("fsgnjn." name " same", "da", PURE("bis zero, " sign ", 1, ->t; xor $a, t#1, ->$d")) \
  RISCV("fsgnjx." name " same", "da", PURE("fabs." type " $a, ->$d")) \
  RISCV("fclass." name,      "da", PURE(CLASS(type, fraction, exponent, quiet, sign))) \
  RISCV("fcvt." name ".l",   "da", PURE("scvtf.sd2" type " $a, ->$d")) \
  RISCV("fcvt." name ".lu",  "da", PURE("ucvtf.ud2" type " $a, ->$d")) \
  RISCV("fcvt." name ".w",   "da", PURE("scvtf.sw2" type " $a, ->$d")) \
  RISCV("fcvt." name ".wu",  "da", PURE("ucvtf.uw2" type " $a, ->$d")) \
  RISCV("fcvt." name ".h",   "da", PURE("fcvt.fh2" type " $a, ->$d")) \
  RISCV("fcvt.h." name,      "da", PURE("fcvt." type "2fh $a, ->$d")) \
  TO_INTEGER(name, type, big, sign, "l", TO_L) \
  TO_INTEGER(name, type, big, sign, "lu", TO_LU) \
  TO_INTEGER(name, type, big, sign, "w", TO_W) \
  TO_INTEGER(name, type, big, sign, "wu", TO_WU)
FLOATS("s", "fs", "23", "8", "22", "31", "hl.lui 0x4b000000, ->u")
FLOATS("d", "fd", "52", "11", "51", "63", "addi zero, 0x433, ->u; slli u#1, 52, ->u")
RISCV("fcvt.s.d", "da", PURE("fcvt.fd2fs $a, ->$d"))
RISCV("fcvt.d.s", "da", PURE("fcvt.fs2fd $a, ->$d"))

// Control registers are listed with their names. FCSR has RISC-V's five flags, in another order, and the compiler
// only ever puts back what it has read. 0x41320 holds RISC-V's number for each of FCSR's rounding modes.
RISCV("csrrs cycle",  "d",   EFFECT("ssrget CYCLE, ->$d"))
RISCV("csrrs time",   "d",   EFFECT("ssrget TIME, ->$d"))
RISCV("csrrs fflags", "d",   EFFECT("ssrget FCSR, ->t; andi t#1, 31, ->$d"))
RISCV("csrrw fflags", "--a", EFFECT("ssrget FCSR, ->t; hl.bfi t#1, $a, 0, 4, ->t; ssrset t#1, FCSR"))
RISCV("csrrs frm",    "d",   EFFECT("ssrget FCSR, ->t; bxu t#1, 8, 3, ->t; slli t#1, 2, ->t; hl.lui 0x41320, ->u;"
                                    "srl u#1, t#1, ->t; andi t#1, 7, ->$d"))
