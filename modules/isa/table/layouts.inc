// What forms of one shape share: the bits that select them, their syntax and their operands.
// clang-format off

// 16 bits
FIXED_LAYOUT(c_bare, 0xffff, "")
LAYOUT(c_header, 0xc7ff, " ($k)",
       OPERAND("BrType", 'k', NAMED, .names = ": " EXIT_KINDS, .omitted = LX_EXIT_FALL, AT({11, 3})))
FIXED_LAYOUT(c_fall, 0xffff, " ?(FALL)")
LAYOUT(c_direct, 0x000f, " DIRECT, $i", HALFWORDS_AWAY("simm12", {4, 12}))
LAYOUT(c_cond, 0x000f, " COND, $i", HALFWORDS_AWAY("simm12", {4, 12}))
LAYOUT(c_fused_call, 0xf83f000f, " $i, $r(, ->ra)",
       HALFWORDS_AWAY("simm12", {4, 12}), RETURN_LABEL("uimm5", {22, 5}))
LAYOUT(c_setret, 0xf83f, " $i(, ->ra)", HALFWORDS_AHEAD("uimm5", {6, 5}), TO_RA)
LAYOUT(c_move, 0x003f, " $a, ->$d", C_L('a'), C_D)
LAYOUT(c_constant, 0x003f, " $i, ->$d", SIGNED(NUMBER, "simm5", {6, 5}), C_D)
LAYOUT(c_binary, 0x003f, " $a, $b, ->$d", C_L('a'), C_R, TO_T)
LAYOUT(c_condition, 0x003f, " $a, $b", C_L('a'), C_R)
LAYOUT(c_source, 0xf83f, " $a", C_L('a'))
LAYOUT(c_add, 0x003f, " $a, $i, ->$d", C_L('a'), SIGNED(NUMBER, "simm5", {11, 5}), TO_T)
LAYOUT(c_compare, 0xf83f, " $a, $i, ->$d", T1('a'), SIGNED(NUMBER, "simm5", {6, 5}), TO_T)
LAYOUT(c_shift, 0xf83f, " $a, $i, ->$d", T1('a'), UNSIGNED(NUMBER, "uimm5", {6, 5}), TO_T)
LAYOUT(c_extend_8, 0xf83f, " $a, ->$d", C_L('a'), IMPLIED('y', NUMBER, 8), TO_T)
LAYOUT(c_extend_16, 0xf83f, " $a, ->$d", C_L('a'), IMPLIED('y', NUMBER, 16), TO_T)
LAYOUT(c_extend_32, 0xf83f, " $a, ->$d", C_L('a'), IMPLIED('y', NUMBER, 32), TO_T)
LAYOUT(c_load, 0x003f, " [$a, $i], ->$d| [$a], ->$d", C_L('a'), SIGNED(OFFSET, "simm5", {11, 5}), TO_T)
LAYOUT(c_store, 0x003f, " $c, [$a, $i]| $c, [$a]", T1('c'), C_L('a'), SIGNED(OFFSET, "simm5", {11, 5}))
LAYOUT(c_ssr_get, 0xf83f, " $i, ->$d", UNSIGNED(SYSTEM_REGISTER, "SSRID", {6, 5}), TO_T)
LAYOUT(c_break, 0xf83f, " $i", UNSIGNED(NUMBER, "imm5", {6, 5}))
LAYOUT(c_dim, 0xc03f, " $a, ->$x", SRC("RegSrc", 'a', 6), NAMED("LoopNest", 'x', LOOP_BOUNDS, {11, 3}))
LAYOUT(c_dim_imm, 0x003f, " $i, ->$x",
       UNSIGNED(NUMBER, "imm8", {6, 8}), NAMED("LoopNest", 'x', LOOP_BOUNDS, {14, 2}))

// 32 bits: headers
FIXED_LAYOUT(bare, 0xffffffff, "")
LAYOUT(fall, 0x00007fff, " (FALL, $i)?(FALL)", HALFWORDS_AWAY("simm17", {15, 17}))
LAYOUT(direct, 0x00007fff, " DIRECT, $i?(, ra=$r)", HALFWORDS_AWAY("simm17", {15, 17}), NEW_RA)
LAYOUT(cond, 0x00007fff, " COND, $i", HALFWORDS_AWAY("simm17", {15, 17}))
LAYOUT(call, 0x00007fff, " CALL, $i?(, ra=$r)", HALFWORDS_AWAY("simm17", {15, 17}), NEW_RA)
LAYOUT(indirect, 0x00007fff, " IND", UNUSED("reserve", {15, 17}))
LAYOUT(indirect_call, 0x00007fff, " ICALL?(, ra=$r)", UNUSED("reserve", {15, 17}), NEW_RA)
LAYOUT(ret, 0x00007fff, " RET", UNUSED("reserve", {15, 17}))
LAYOUT(far_direct, 0x0000007f, " DIRECT, $i", HALFWORDS_AWAY("simm25", {7, 25}))
LAYOUT(far_cond, 0x0000007f, " COND, $i", HALFWORDS_AWAY("simm25", {7, 25}))
LAYOUT(far_fused_call, 0xf83f0000007f, " $i, $r(, ->ra)",
       HALFWORDS_AWAY("simm25", {7, 25}), RETURN_LABEL("uimm5", {38, 5}))
LAYOUT(vector_header, 0xf9ffffff, " ($o)", NAMED("Mode", 'o', ": VS8 VS16", {25, 2}))
LAYOUT(typed_header, 0x07ffffff, " $t", DATA_TYPE(27))
LAYOUT(tma_header, 0x060fffff, " $o, $t| $q, $o",
       NAMED("Function", 'o', ": TLOAD TSTORE TMOV", {20, 5}), DATA_TYPE(27), NUMBER(NULL, 'q', {27, 5}))
LAYOUT(cube_header, 0x060fffff, " $o, $t| $q, $o",
       NAMED("Function", 'o', ": TMATMUL 2=TMATMUL.ACC 8=ACCCVT 0=MAMULB 2=MAMULB.ACC", {20, 5}),
       DATA_TYPE(27), NUMBER(NULL, 'q', {27, 5}))
LAYOUT(fixp_header, 0x060fffff, " $o, $t", NUMBER("Function", 'o', {20, 5}), DATA_TYPE(27))
LAYOUT(tepl_header, 0x06007fff, " $o, $t", NAMED("TileOpcode", 'o', TILE_OPERATIONS, {15, 10}), DATA_TYPE(27))

// Templates
LAYOUT(frame_save, 0x0000707f, " [$x ~ $y], sp!, $i",
       SRC("SrcBegin", 'x', 15), SRC("SrcEnd", 'y', 20), FRAME_SIZE)
LAYOUT(frame_restore, 0x0000707f, " [$x ~ $y], sp!, $i",
       SRC("DstBegin", 'x', 15), SRC("DstEnd", 'y', 20), FRAME_SIZE)
LAYOUT(bulk, 0x06007fff, " [$a, $b, $c]", THREE_SOURCES)

// Descriptors
LAYOUT(text, 0x0000007f, " $i", HALFWORDS_AWAY("simm25", {7, 25}))
LAYOUT(register_io, 0x0600707f, " [($a(,$b(,$c)))],[($x)]| [($a(,$b(,$c)))](, ->$x)",
       THREE_SOURCES, DST("RegDst", 'x', 7))
LAYOUT(dependences, 0x0600707f, " $o, $p, $q, ->$t",
       NUMBER("DepSrc0", 'o', {15, 5}), NUMBER("DepSrc1", 'p', {20, 5}), NUMBER("DepSrc2", 'q', {27, 5}),
       NUMBER("DepDst", 't', {7, 5}))
LAYOUT(tile_io, 0x0000707f, " [($p(, $q))]?(, group=0)?(,)( ->$t(<$a>))", TILES, SRC("RegSrc", 'a', 7))
LAYOUT(last_tile_io, 0x0000707f, " [($p(, $q))], (last|group=1)?(,)( ->$t(<$a>))",
       TILES, SRC("RegSrc", 'a', 7))
LAYOUT(sized_tile_io, 0x0000707f, " [($p(, $q))]?(, group=0)?(,)( ->$t(<$i>))",
       TILES, UNSIGNED(TILE_SIZE, "imm5", {7, 5}))
LAYOUT(last_sized_tile_io, 0x0000707f, " [($p(, $q))], (last|group=1)?(,)( ->$t(<$i>))",
       TILES, UNSIGNED(TILE_SIZE, "imm5", {7, 5}))
LAYOUT(dim_0, 0x0000707f, " $a, $i, ->lb0",
       SRC("RegSrc", 'a', 15), UNSIGNED(NUMBER, "uimm17", {20, 12}, {7, 5}))
LAYOUT(dim_1, 0x0000707f, " $a, $i, ->lb1",
       SRC("RegSrc", 'a', 15), UNSIGNED(NUMBER, "uimm17", {20, 12}, {7, 5}), IMPLIED('x', NUMBER, 1))
LAYOUT(dim_2, 0x0000707f, " $a, $i, ->lb2",
       SRC("RegSrc", 'a', 15), UNSIGNED(NUMBER, "uimm17", {20, 12}, {7, 5}), IMPLIED('x', NUMBER, 2))
LAYOUT(argument, 0xfffff07f, " $o| $p(, $q)", NUMBER("format", 'o', {7, 5}),
       NAMED(NULL, 'p', "NORM.normal ND2NZ.normal ND2ZN.normal DN2NZ.normal DN2ZN.normal", {7, 3}),
       NAMED(NULL, 'q', "Null Zero Max Min", {10, 2}))
FIXED_LAYOUT(argument_norm, 0xffffffff, " NORM.normal")
FIXED_LAYOUT(argument_nz2dn, 0xffffffff, " NZ2DN.canon")
FIXED_LAYOUT(argument_nd2zn, 0xffffffff, " ND2ZN.normal, FP16, Null")
FIXED_LAYOUT(argument_dn2zn, 0xffffffff, " DN2ZN.normal, FP16, Null")
FIXED_LAYOUT(argument_dn2nz, 0xffffffff, " DN2NZ.normal, FP32, Null")
LAYOUT(attributes, 0x0000707f, " ?({)(, $g)(, $h)(, ($q)($l))(, $j)(, $k)(, $v)(, layout=$o)(, type=$t)(, pad=$p)?(})",
       FLAG("T", 'g', "trap", 19), FLAG("atom", 'h', "atomic", 17), FLAG("aq", 'q', "aq", 16),
       FLAG("rl", 'l', "rl", 15), FLAG("far", 'j', "far", 18), FLAG("C", 'k', "canon", 25),
       FLAG("DR", 'v', "DR", 26), NAMED("DataLayout", 'o', DATA_LAYOUTS, {7, 5}), DATA_TYPE(20),
       NAMED("PadValue", 'p', ": Null Zero Max Min", {27, 5}))
LAYOUT(hint, 0x00087fff, " ({)(BR.$o)(, TEMP.$t)(, $p)(})",
       NAMED(NULL, 'o', ": 1=unlikely 3=likely", {15, 2}), NAMED("temp", 't', "hot warm cool none", {17, 2}),
       NUMBER("prefetch_size", 'p', {20, 12}), UNUSED("V", {15, 1}), UNUSED("L/UL", {16, 1}))
LAYOUT(trace_hint, 0x00007fff, " TRACE.$o",
       NAMED("B/E", 'o', "end begin", {15, 1}), UNUSED("reserve", {16, 16}))

// Integers
LAYOUT(arithmetic, 0x0000707f, " $a, $b(.$m)(<<$s), ->$d", L('a'), R('b'), MOD, SHIFT, D)
LAYOUT(logical, 0x0000707f, " $a, $b(.$n)(<<$s), ->$d", L('a'), R('b'), LOGICAL_MODIFIER(25), SHIFT, D)
LAYOUT(binary, 0xfe00707f, " $a, $b, ->$d", L('a'), R('b'), D)
LAYOUT(multiply_add, 0x0600707f, " $a, $b, $c, ->$d", L('a'), R('b'), SRC("SrcD", 'c', 27), D)
LAYOUT(conditional, 0x0000707f, " $c, $a, $b(.$m), ->$d", SRC("SrcP", 'c', 27), L('a'), R('b'), MOD, D)
LAYOUT(unsigned_imm, 0x0000707f, " $a, $i, ->$d", L('a'), UNSIGNED(NUMBER, "uimm12", {20, 12}), D)
LAYOUT(signed_imm, 0x0000707f, " $a, $i, ->$d", L('a'), SIGNED(NUMBER, "simm12", {20, 12}), D)
LAYOUT(shift_imm, 0xfc00707f, " $a, $i, ->$d", L('a'), UNSIGNED(NUMBER, "shamt", {20, 6}), D)
LAYOUT(shift_word_imm, 0xfe00707f, " $a, $i, ->$d", L('a'), UNSIGNED(NUMBER, "shamt", {20, 5}), D)
LAYOUT(bit_field, 0x0000707f, " $a, $x, $y, ->$d| $a, $p, ->$d", L('a'), BIT_RANGE("imms", 20), D)
LAYOUT(byte_field, 0x0000707f, " $a, $x, $y, ->$d", L('a'), BIT_RANGE("immr", 20), D)
LAYOUT(upper, 0x0000007f, " $i, ->$d", SIGNED(UPPER, "imm20", {12, 20}), D)
LAYOUT(page, 0x0000007f, " $i, ->$d", SIGNED(PAGE, "imm20", {12, 20}), D)
LAYOUT(setret, 0x00000fff, " $i(, ->ra)", HALFWORDS_AHEAD("imm20", {12, 20}), TO_RA)

// Comparisons and jumps
LAYOUT(test_bits, 0xf800707f, " $a, $b(.$n), ->$d", L('a'), R('b'), LOGICAL_MODIFIER(25), D)
LAYOUT(compare, 0xf800707f, " $a, $b(.$m), ->$d", L('a'), R('b'), MOD, D)
LAYOUT(condition_bits, 0xf8007fff, " $a, $b(.$n)", L('a'), R('b'), LOGICAL_MODIFIER(25))
LAYOUT(condition, 0xf8007fff, " $a, $b(.$m)", L('a'), R('b'), MOD)
LAYOUT(condition_signed, 0x0000707f, " $a, $i",
       L('a'), SIGNED(SHIFTED, "simm12", {20, 12}), NUMBER("shamt", 'z', {7, 5}))
LAYOUT(condition_unsigned, 0x0000707f, " $a, $i",
       L('a'), UNSIGNED(SHIFTED, "uimm12", {20, 12}), NUMBER("shamt", 'z', {7, 5}))
LAYOUT(branch, 0x0000707f, " $a, $c, $i", L('a'), R('c'), HALFWORDS_AWAY("simm12", {25, 7}, {7, 5}))
LAYOUT(jump, 0x0000707f, " $i", HALFWORDS_AWAY("simm22", {15, 17}, {7, 5}))
LAYOUT(jump_register, 0x0000707f, " $a(, $i)",
       L('a'), OPERAND("simm12", 'i', NUMBER, .is_signed = true, .scale = 1, AT({25, 7}, {7, 5})),
       UNUSED("SrcZero", {20, 5}))

// Memory
LAYOUT(load, 0x0000707f, " [$a, $b(.$m)(<<$s)], ->$d", L('a'), R('b'), MOD, SHIFT, D)
LAYOUT(load_imm, 0x0000707f, " [$a, $i], ->$d| [$a], ->$d", L('a'), SIGNED(OFFSET, "simm12", {20, 12}), D)
LAYOUT(load_pcr, 0x0000707f, " [$i], ->$d| $i, ->$d", SIGNED(TARGET, "simm17", {15, 17}), D)
LAYOUT(store, 0x00007fff, " $c, [$a, $b(.$m)(<<$s)]", SRC("SrcD", 'c', 27), L('a'), R('b'), MOD, SCALE)
LAYOUT(store_imm, 0x0000707f, " $c, [$a, $i]| $c, [$a]",
       L('c'), R('a'), SIGNED(OFFSET, "simm12", {25, 7}, {7, 5}))
LAYOUT(store_pcr, 0x0000707f, " $c, [$i]| $c, $i", L('c'), SIGNED(TARGET, "simm", {20, 12}, {7, 5}))
LAYOUT(prefetch, 0x0000707f, " [$a, $b(.$m)(<<$s)]", L('a'), R('b'), MOD, SHIFT, UNUSED("RegDst", {7, 5}))
LAYOUT(prefetch_imm, 0x0000707f, " [$a, $i]",
       L('a'), SIGNED(OFFSET, "simm12", {20, 12}), UNUSED("RegDst", {7, 5}))
LAYOUT(load_reserved, 0xf000707f, "(.($q)($l)($g)) [$a], ->$d",
       ORDER(25), L('a'), UNUSED("SrcZero", {20, 5}), D)
LAYOUT(store_conditional, 0xf000707f, "(.($q)($l)($g)) $b, [$a], ->$d", ORDER(25), L('b'), R('a'), D)
LAYOUT(atomic, 0xf000707f, "(.($q)($l)($g)) [$a], $b, ->$d", ORDER(25), L('a'), R('b'), D)
LAYOUT(atomic_store, 0xf4007fff, "(.($l)($g)) [$a], $b",
       FLAG("rl", 'l', "rl", 25), FLAG("far", 'g', "f", 27), NUMBER(NULL, 'x', {25, 3}), L('a'), R('b'))

// Floating point
LAYOUT(float_unary, 0xf9f0707f, ".$x $a, ->$d", FLOAT_TYPE(SCALAR_FLOATS), L('a'), D)
LAYOUT(float_binary, 0xf800707f, ".$x $a, $b, ->$d", FLOAT_TYPE(SCALAR_FLOATS), L('a'), R('b'), D)
LAYOUT(float_fused, 0x0000707f, ".$x $a, $b, $c, ->$d",
       FLOAT_TYPE(SCALAR_FLOATS), L('a'), R('b'), SRC("SrcA", 'c', 27), D)
LAYOUT(float_to_float, 0x01f0707f, ".$x2$y $a, ->$d",
       FLOAT_TYPE(SCALAR_FLOATS), NAMED("DstType", 'y', FLOAT_FORMATS, {27, 5}), L('a'), D)
LAYOUT(float_to_integer, 0x01f0707f, ".$x2$y $a, ->$d",
       FLOAT_TYPE(SCALAR_FLOATS), NAMED("DstType", 'y', INTEGER_FORMATS, {27, 5}), L('a'), D)
LAYOUT(signed_to_float, 0x01f0707f, ".$x2$y $a, ->$d",
       FLOAT_TYPE("sd sw sh sb"), NAMED("DstType", 'y', FLOAT_FORMATS, {27, 5}), L('a'), D)
LAYOUT(unsigned_to_float, 0x01f0707f, ".$x2$y $a, ->$d",
       FLOAT_TYPE("ud uw uh ub"), NAMED("DstType", 'y', FLOAT_FORMATS, {27, 5}), L('a'), D)

// System
LAYOUT(source, 0xfff07fff, " $a", L('a'))
LAYOUT(ring_call, 0xff0fffff, " $i", UNSIGNED(NUMBER, "RST_Type", {20, 4}))
LAYOUT(ring_return, 0xff0fffff, " $i", UNSIGNED(NUMBER, "RRA_Type", {20, 4}))
LAYOUT(breakpoint, 0xf0ffffff, " $i", UNSIGNED(NUMBER, "imm4", {24, 4}))
LAYOUT(fence, 0xf00fffff, " $x, $y", NUMBER("PRED_IMM", 'x', {24, 4}), NUMBER("SUCC_IMM", 'y', {20, 4}))
LAYOUT(ssr_get, 0x000ff07f, " $i, ->$d", UNSIGNED(SYSTEM_REGISTER, "SSR_ID", {20, 12}), D)
LAYOUT(ssr_set, 0x00007fff, " $a, $i", L('a'), UNSIGNED(SYSTEM_REGISTER, "SSR_ID", {20, 12}))
LAYOUT(ssr_swap, 0x0000707f, " $a, $i, ->$d", L('a'), UNSIGNED(SYSTEM_REGISTER, "SSR_ID", {20, 12}), D)
LAYOUT(lsr_get, 0x000ff07f, " $i, ->$d", UNSIGNED(SYSTEM_REGISTER, "LSR_ID", {20, 12}), D)
LAYOUT(cross_block, 0x00007fff, " $i, $x",
       UNSIGNED(NUMBER, "ACR-ID", {15, 10}), NUMBER("CROSS-BID", 'x', {25, 7}))

// 48 bits: headers and constants
LAYOUT(h_fall, 0x00007fff000f, " (FALL, $i)?(FALL)", HALFWORDS_AWAY("simm", {31, 17}, {4, 12}))
LAYOUT(h_direct, 0x00007fff000f, " DIRECT, $i?(, ra=$r)", HALFWORDS_AWAY("simm", {31, 17}, {4, 12}), NEW_RA)
LAYOUT(h_cond, 0x00007fff000f, " COND, $i", HALFWORDS_AWAY("simm", {31, 17}, {4, 12}))
LAYOUT(h_call, 0x00007fff000f, " CALL, $i?(, ra=$r)", HALFWORDS_AWAY("simm", {31, 17}, {4, 12}), NEW_RA)
LAYOUT(h_setret, 0x00000fff000f, " $i(, ->ra)", HALFWORDS_AWAY("imm32", {28, 20}, {4, 12}), TO_RA)
LAYOUT(h_page, 0x0000007f000f, " $i, ->$d", SIGNED(PAGE, "imm32", {28, 20}, {4, 12}), H_D)
LAYOUT(h_pattern, 0x0000007f000f, " $i, ->$d", SIGNED(PATTERN, "imm", {28, 20}, {4, 12}), H_D)
LAYOUT(h_signed, 0x0000007f000f, " $i, ->$d", SIGNED(NUMBER, "simm32", {28, 20}, {4, 12}), H_D)
LAYOUT(h_unsigned, 0x0000007f000f, " $i, ->$d", UNSIGNED(NUMBER, "uimm32", {28, 20}, {4, 12}), H_D)

// Integers
LAYOUT(h_unsigned_imm, 0x0000707f000f, " $a, $i, ->$d",
       H_L('a'), UNSIGNED(NUMBER, "uimm24", {36, 12}, {4, 12}), H_D)
LAYOUT(h_signed_imm, 0x0000707f000f, " $a, $i, ->$d",
       H_L('a'), SIGNED(NUMBER, "simm24", {36, 12}, {4, 12}), H_D)
LAYOUT(h_condition_unsigned, 0x0000707f000f, " $a, $i",
       H_L('a'), UNSIGNED(SHIFTED, "uimm24", {36, 12}, {4, 12}), NUMBER("shamt", 'z', {23, 5}))
LAYOUT(h_condition_signed, 0x0000707f000f, " $a, $i",
       H_L('a'), SIGNED(SHIFTED, "simm24", {36, 12}, {4, 12}), NUMBER("shamt", 'z', {23, 5}))
LAYOUT(h_two_results, 0xfe00707f07ff, " $a, $b, ->$d, $e", H_L('a'), H_R('b'), H_D0_D1)
LAYOUT(h_multiply_add, 0x0600707f07ff, " $a, $b, $c, ->$d, $e",
       H_L('a'), H_R('b'), SRC("SrcD", 'c', 43), H_D0_D1)
LAYOUT(h_multiply_imm, 0x0000707f000f, " $c, $a, $i, ->$d",
       H_L('c'), H_R('a'), UNSIGNED(NUMBER, "uimm19", {41, 7}, {4, 12}), H_D)
LAYOUT(h_concatenate, 0x0000707f07ff, " $a, $b, $x, ->$d, $e",
       H_L('a'), H_R('b'), NUMBER("shamt", 'x', {41, 7}), H_D0_D1)
LAYOUT(h_insert, 0xfe00707f000f, " $a, $b, $x, $y, ->$d",
       H_L('a'), H_R('b'), NUMBER("immr", 'x', {4, 6}), NUMBER("imms", 'y', {10, 6}), H_D)

// Memory
LAYOUT(h_load_imm, 0x0000707f003f, " [$a, $i], ->$d",
       H_L('a'), SIGNED(OFFSET, "simm22", {36, 12}, {6, 10}), H_D)
LAYOUT(h_load_pcr, 0x0000707f000f, " [$i], ->$d| $i, ->$d", SIGNED(TARGET, "simm", {31, 17}, {4, 12}), H_D)
LAYOUT(h_load_two_imm, 0x0000707f003f, " [$a, $i], ->$d, $e",
       H_L('a'), SIGNED(OFFSET, "simm17", {36, 12}, {6, 5}), H_D0_D1)
LAYOUT(h_load_two, 0x0000707f07ff, " [$a, $b(.$m)(<<$s)], ->$d, $e",
       H_L('a'), H_R('b'), H_MOD, H_SHIFT, H_D0_D1)
LAYOUT(h_store_imm, 0x0000707f003f, " $c, [$a, $i]",
       SRC("SrcD", 'c', 31), H_R('a'), SIGNED(OFFSET, "simm22", {41, 7}, {23, 5}, {6, 10}))
LAYOUT(h_store_pcr, 0x0000707f000f, " $c, [$i]| $c, $i",
       H_L('c'), SIGNED(TARGET, "simm", {36, 12}, {23, 5}, {4, 12}))
LAYOUT(h_store_pair_imm, 0x0000707f003f, " $c, $f, [$a, $i]",
       SRC("SrcD", 'c', 31), SRC("SrcD1", 'f', 6), H_R('a'),
       SIGNED(OFFSET, "simm17", {41, 7}, {23, 5}, {11, 5}))
LAYOUT(h_store_pair, 0x00007ffff83f, " $c, $f, [$a, $b(.$m)(<<$s)]",
       SRC("SrcD", 'c', 43), SRC("SrcD1", 'f', 6), H_L('a'), H_R('b'), H_MOD, SCALE)
LAYOUT(h_store_update_imm, 0x0000707f003f, " $c, [$a, $i], ->$e",
       SRC("SrcD", 'c', 31), H_R('a'), SIGNED(OFFSET, "simm17", {41, 7}, {23, 5}, {6, 5}), H_BASE)
LAYOUT(h_store_update, 0x00007fff07ff, " $c, [$a, $b(.$m)(<<$s)], ->$e",
       SRC("SrcD", 'c', 43), H_L('a'), H_R('b'), H_MOD, SCALE, H_BASE)
LAYOUT(h_prefetch_address, 0x0000707f07ff, "(.$l) [$a, $b(.$m)(<<$s)], ->$d",
       H_LEVEL, H_L('a'), H_R('b'), H_MOD, H_SHIFT, H_D)
LAYOUT(h_prefetch_address_imm, 0x0000707f003f, "(.$l) [$a, $i], ->$d",
       H_LEVEL, H_L('a'), SIGNED(OFFSET, "simm17", {36, 12}, {6, 5}), H_D)
LAYOUT(h_prefetch_imm, 0x00007fff003f, "(.$l) [$a, $i]",
       H_LEVEL, H_L('a'), SIGNED(OFFSET, "simm17", {36, 12}, {6, 5}))
LAYOUT(h_prefetch, 0x00007fff07ff, "(.$l) [$a, $b(.$m)(<<$s)]", H_LEVEL, H_L('a'), H_R('b'), H_MOD, H_SHIFT)
LAYOUT(h_compare_swap, 0xf000707ff83f, "(.($q)($l)($g)) [$a], $b, $c, ->$d",
       ORDER(41), H_L('a'), H_R('b'), SRC("SrcD", 'c', 6), H_D)

// System and queues
LAYOUT(h_ssr_get, 0x000ff07f000f, " $i, ->$d", UNSIGNED(SYSTEM_REGISTER, "SSR_ID", {36, 12}, {4, 12}), H_D)
LAYOUT(h_ssr_set, 0x00007fff000f, " $a, $i", H_L('a'), UNSIGNED(SYSTEM_REGISTER, "SSR_ID", {36, 12}, {4, 12}))
LAYOUT(h_queue_maintain, 0xe000707fffff, "(.($g)($p)($h)($q)) $a, $b, ->$d",
       H_QUEUE, FLAG("s", 'h', "s", 43), FLAG("i", 'g', "i", 44), H_L('a'), H_R('b'), H_D)
LAYOUT(h_queue_push, 0xf000707fffff, "(.($h)($p)($q)) $a, $b, ->$d",
       H_QUEUE, FLAG("h", 'h', "h", 43), H_L('a'), H_R('b'), H_D)
LAYOUT(h_queue_pop, 0xf800707f07ff, "(.($p)($q)) $a(, $b), ->$d, $e", H_QUEUE, H_L('a'), H_R('b'), H_D0_D1)

// 64 bits: vector arithmetic
LAYOUT(v_arithmetic, 0x0000707ffe00707f, " $a, $b(.$m)(<<$s), ->$d",
       V_L('a'), V_R('b'), ARITHMETIC_MODIFIER(57), V_SHIFT, V_D)
LAYOUT(v_logical, 0x0000707ffe00707f, " $a, $b(.$n)(<<$s), ->$d",
       V_L('a'), V_R('b'), LOGICAL_MODIFIER(57), V_SHIFT, V_D)
LAYOUT(v_unsigned_imm, 0x0000707ffff0707f, " $a, $i, ->$d",
       V_L('a'), UNSIGNED(NUMBER, "uimm12", {52, 12}), V_D)
LAYOUT(v_signed_imm, 0x0000707ffff0707f, " $a, $i, ->$d", V_L('a'), SIGNED(NUMBER, "simm12", {52, 12}), V_D)
LAYOUT(v_shift_imm, 0xfc00707ffff0707f, " $a, $i, ->$d", V_L('a'), UNSIGNED(NUMBER, "shamt", {52, 6}), V_D)
LAYOUT(v_byte_field, 0x0000707ffff0707f, " $a, $x, $y, ->$d", V_L('a'), BIT_RANGE("immr", 52), V_D)
LAYOUT(v_bit_field, 0x0000707ffff0707f, " $a, $x, $y, ->$d| $a, $p, ->$d",
       V_L('a'), BIT_RANGE("imms", 52), V_D)
LAYOUT(v_multiply_add, 0x0600707f0600707f, " $a, $b, $c, ->$d",
       V_L('a'), V_R('b'), V_SRC("SrcD", 'c', 27), V_D)
LAYOUT(v_fused, 0x0600707f0600707f, " $a, $b, $c, ->$d", V_L('a'), V_R('b'), V_SRC("SrcA", 'c', 27), V_D)
LAYOUT(v_conditional, 0x0000707f0600707f, " $c, $a, $b(.$m), ->$d",
       V_SRC("SrcP", 'c', 27), V_L('a'), V_R('b'), ARITHMETIC_MODIFIER(57), V_D)
LAYOUT(v_predicated, 0x0000707f0600707f, " p, $a, $b(.$m), ->$d",
       UNUSED("SrcZero", {59, 5}, {27, 5}), V_L('a'), V_R('b'), ARITHMETIC_MODIFIER(57), V_D)
LAYOUT(v_float_to_float, 0x0600707ffff0707f, ".$x2$y $a, ->$d",
       V_TYPES(FLOAT_FORMATS, FLOAT_FORMATS), V_L('a'), V_D)
LAYOUT(v_float_to_integer, 0x0600707ffff0707f, ".$x2$y $a, ->$d",
       V_TYPES(FLOAT_FORMATS, INTEGER_FORMATS), V_L('a'), V_D)
LAYOUT(v_integer_to_integer, 0x0600707ffff0707f, ".$x2$y $a, ->$d",
       V_TYPES(INTEGER_FORMATS, INTEGER_FORMATS), V_L('a'), V_D)
LAYOUT(v_integer_to_float, 0x0600707ffff0707f, ".$x2$y $a, ->$d",
       V_TYPES(INTEGER_FORMATS, FLOAT_FORMATS), V_L('a'), V_D)
LAYOUT(v_butterfly, 0x07f0707f07f0707f, " $a, $c, ->$d", V_L('a'), V_SRC("SrcP", 'c', 27), V_D)
LAYOUT(v_butterfly_imm, 0x01f0707f01f0707f, " $a, $i, ->$d",
       V_L('a'), UNSIGNED(NUMBER, "imm", {57, 7}, {25, 7}), V_D)
LAYOUT(v_shuffle_imm, 0x0000707f0000707f, " $a, $b, $i, ->$d",
       V_L('a'), V_R('b'), UNSIGNED(NUMBER, "imm", {57, 7}, {25, 7}), V_D)
LAYOUT(v_shuffle, 0x0600707f0600707f, " $a, $b, $c, ->$d", V_L('a'), V_R('b'), V_SRC("SrcP", 'c', 27), V_D)
LAYOUT(v_unary, 0xfff0707ffff0707f, " $a, ->$d", V_L('a'), V_D)
LAYOUT(v_binary, 0xfe00707ffe00707f, " $a, $b, ->$d", V_L('a'), V_R('b'), V_D)

// Vector memory. $k is the lane term, lc0 shifted by the access size.
LAYOUT(v_atomic, 0xf800707ffc00707f, "(.($q)($l)($g)) [$a], $b, ->$d",
       FLAG("aq", 'q', "aq", 58), FLAG("rl", 'l', "rl", 57), FLAG("far", 'g', "f", 25), V_L('a'), V_R('b'),
       V_D)
LAYOUT(v_atomic_store, 0xfc007ffff8007fff, "(.($l)($q)($g)) [$a], $b",
       FLAG("rl", 'l', "rl", 57), FLAG("rd", 'q', "rd", 26), FLAG("far", 'g', "f", 25), V_L('a'), V_R('b'))
LAYOUT(v_load_imm, 0x0000707f0000207f, "(.$l) [$a(, $k), $i], ->$d",
       V_ACCESS, V_L('a'), SIGNED(OFFSET, "simm24", {52, 12}, {20, 12}), V_D)
LAYOUT(v_load, 0x0600707ffe00207f, "(.$l) [$a(, $k), $b(<<$s)], ->$d",
       V_ACCESS, V_L('a'), V_R('b'), V_SHIFT, V_D)
LAYOUT(v_store_imm, 0x0000707f0000207f, "(.$l) $c, [$a(, $k), $i]",
       V_ACCESS, V_L('c'), V_R('a'), SIGNED(OFFSET, "simm24", {57, 7}, {39, 5}, {25, 7}, {7, 5}))
LAYOUT(v_store, 0x06007fff0600207f, "(.$l) $c, [$a(, $k), $b(<<$s)]",
       V_ACCESS, V_SRC("SrcD", 'c', 27), V_L('a'), V_R('b'), OPERAND("shamt", 's', SCALE_SHIFT, AT({7, 5})))
