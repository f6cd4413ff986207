// The operands that layouts are made of. A role is a letter (see table.h) and a piece is {first bit, width}.
// clang-format off

#define OPERAND(name_, role_, style_, ...) {.name = (name_), .role = (role_), .style = LX_STYLE_##style_, __VA_ARGS__}
#define AT(...) .pieces = {__VA_ARGS__}

#define SRC(name, role, at)                OPERAND(name, role, SOURCE, AT({at, 5}))
#define DST(name, role, at)                OPERAND(name, role, DESTINATION, AT({at, 5}))
#define NUMBER(name, role, ...)            OPERAND(name, role, NUMBER, AT(__VA_ARGS__))
#define NAMED(name, role, words, ...)      OPERAND(name, role, NAMED, .names = (words), AT(__VA_ARGS__))
#define FLAG(name, role, word, at)         NAMED(name, role, "1=" word, {at, 1})
#define UNUSED(name, ...)                  NUMBER(name, 'u', __VA_ARGS__)
#define IMPLIED(role, style, value)        OPERAND(NULL, role, style, .bias = (value))
#define UNSIGNED(style, name, ...)         OPERAND(name, 'i', style, AT(__VA_ARGS__))
#define SIGNED(style, name, ...)           OPERAND(name, 'i', style, .is_signed = true, AT(__VA_ARGS__))
#define HALFWORDS_AWAY(name, ...)          OPERAND(name, 'i', TARGET, .is_signed = true, .scale = 1, AT(__VA_ARGS__))
#define HALFWORDS_AHEAD(name, ...)         OPERAND(name, 'i', TARGET, .scale = 1, AT(__VA_ARGS__))
#define RETURN_LABEL(name, ...)            OPERAND(name, 'r', RETURN_LABEL, AT(__VA_ARGS__))

// SrcRType, with the compiler's numbering, in which 3 leaves the operand alone
#define ARITHMETIC_MODIFIER(at) OPERAND("SrcRType", 'm', NAMED, .names = "sw uw neg", .omitted = 3, AT({at, 2}))
#define LOGICAL_MODIFIER(at)    OPERAND("SrcRType", 'n', NAMED, .names = "sw uw not 2=neg", .omitted = 3, AT({at, 2}))

#define TO_T      IMPLIED('d', DESTINATION, LX_DST_T)
#define TO_RA     IMPLIED('d', DESTINATION, LX_REG_RA)
#define T1(role)  IMPLIED(role, SOURCE, LX_SRC_T1)
#define SCALE     IMPLIED('s', SCALE_SHIFT, 0)
#define NEW_RA    RETURN_LABEL(NULL, {0, 0})

// 16 bits
#define C_L(role) SRC("SrcL", role, 6)
#define C_R       SRC("SrcR", 'b', 11)
#define C_D       DST("RegDst", 'd', 11)

// 32 bits
#define L(role)   SRC("SrcL", role, 15)
#define R(role)   SRC("SrcR", role, 20)
#define D         DST("RegDst", 'd', 7)
#define MOD       ARITHMETIC_MODIFIER(25)
#define SHIFT     NUMBER("shamt", 's', {27, 5})
#define BIT_RANGE(start, at) NUMBER(start, 'x', {(at) + 6, 6}), OPERAND("imml", 'y', NUMBER, .bias = 1, AT({at, 6})), \
                             NUMBER(NULL, 'p', {at, 12})
#define ORDER(at) FLAG("rl", 'l', "rl", at), FLAG("aq", 'q', "aq", (at) + 1), FLAG("far", 'g', "f", (at) + 2), \
                  NUMBER(NULL, 'x', {at, 3})
#define FLOAT_TYPE(words) NAMED("SrcType", 'x', words, {25, 2})
#define DATA_TYPE(at)     NAMED("DataType", 't', DATA_TYPES, {at, 5})
#define FRAME_SIZE        OPERAND("uimm", 'i', NUMBER, .scale = 3, AT({25, 7}, {7, 5}))
#define THREE_SOURCES     SRC("RegSrc0", 'a', 15), SRC("RegSrc1", 'b', 20), SRC("RegSrc2", 'c', 27)
#define TILES \
  OPERAND(NULL, 'p', TILE, .omitted = LX_TILE_ABSENT, AT({15, 5}, {30, 1}, {28, 1})), \
  OPERAND(NULL, 'q', TILE, .omitted = LX_TILE_ABSENT, AT({20, 5}, {31, 1}, {29, 1})), \
  OPERAND("DstTile", 't', NAMED, .names = "hand: t u m n acc", .omitted = 7, AT({25, 3})), \
  UNUSED("SrcTile0", {15, 5}), UNUSED("SrcTile1", {20, 5}), UNUSED("S0V", {28, 1}), UNUSED("S1V", {29, 1}), \
  UNUSED("S0R", {30, 1}), UNUSED("S1R", {31, 1}), NUMBER(NULL, 'x', {12, 1})

// 48 bits: a 16-bit prefix, then a 32-bit word
#define H_L(role) SRC("SrcL", role, 31)
#define H_R(role) SRC("SrcR", role, 36)
#define H_D       DST("RegDst", 'd', 23)
#define H_D0_D1   DST("RegDst0", 'd', 23), DST("RegDst1", 'e', 11)
#define H_BASE    DST("RegDst", 'e', 11)
#define H_MOD     ARITHMETIC_MODIFIER(41)
#define H_SHIFT   NUMBER("shamt", 's', {43, 5})
#define H_LEVEL   NAMED("model", 'l', "m: l1 l2 l3", {11, 5})
#define H_QUEUE   FLAG("e", 'p', "e", 41), FLAG("r", 'q', "r", 42), NUMBER(NULL, 'x', {41, 4})

// 64 bits: the first word holds the upper half of each register number
#define V_SRC(name, role, at) OPERAND(name, role, VECTOR_SOURCE, AT({32 + (at), 5}, {at, 5}))
#define V_L(role) V_SRC("SrcL", role, 15)
#define V_R(role) V_SRC("SrcR", role, 20)
#define V_D       OPERAND("RegDst", 'd', VECTOR_DESTINATION, AT({39, 5}, {7, 5}))
#define V_SHIFT   NUMBER("shamt", 's', {59, 5})
#define V_ACCESS  FLAG("L", 'l', "local", 14), OPERAND("C", 'k', LANE, AT({12, 1}))
#define V_TYPES(from, to) NAMED("SrcType", 'x', from, {52, 5}), NAMED("DstType", 'y', to, {59, 5})

#define EXIT_KINDS "1=FALL DIRECT COND CALL IND ICALL RET"
#define LOOP_BOUNDS "lb: lb0 lb1 lb2"
#define SCALAR_FLOATS "fd fs fh fb"
#define FLOAT_FORMATS \
  "dt: fd fs tf32 hf32 fh bf16 hif8 e4m3 e5m2 e3m2 e2m3 e2m1 e1m2 e3m4 e8m0 0=fp64 fp32 4=fp16 7=fb"
#define INTEGER_FORMATS \
  "dt: ud uw uh ub u4 u2 u1 bool sd sw sh sb s4 s2 s1 0=u64 u32 u16 u8 8=s64 s32 s16 s8"
#define DATA_TYPES \
  "DT: FP64 FP32 FP16 FP8 6=BF16 FPL8 11=FP4 FPL4 16=INT64 INT32 INT16 INT8 INT4 24=UINT64 UINT32 UINT16 UINT8 UINT4"
#define DATA_LAYOUTS \
  ": NORM.normal 2=ND2NZ.normal ND2ZN.normal 8=DN2ZN.normal DN2NZ.normal 28=NZ2DN.canon"
#define TILE_OPERATIONS \
  ": TADD TSUB TMUL TDIV TMAX TMIN TAND TOR TXOR TSHL TSHR TRELU TPRELU TCVT TEXP TLOG TSQRT TRSQRT TROWMAX " \
  "TROWMIN TROWSUM TCOLMAX TCOLMIN TCOLSUM TRECIP TEXPANDS TGATHER TSCATTER TRESHAPE TTRANSPOSE TCOLEXPAND " \
  "TROWEXPAND TADDS TSUBS TMULS TDIVS TMAXS TMINS TANDS TORS TXORS TSHLS TSHRS"
