// The 16-bit forms, by bits 3:0.
// clang-format off

FORM(0x0000, "c.bstop",       c_bare,       STOP)
FORM(0x0840, "c.bstart.sys",  c_fall,       HEADER(SYS, FALL))
FORM(0x08c0, "c.bstart.mpar", c_fall,       HEADER(MPAR, FALL))
FORM(0x88c0, "c.bstart.vpar", c_fall,       HEADER(VPAR, FALL))
FORM(0x48c0, "c.bstart.mseq", c_fall,       HEADER(MSEQ, FALL))
FORM(0xc8c0, "c.bstart.vseq", c_fall,       HEADER(VSEQ, FALL))
FORM(0x0000, "c.bstart.std",  c_header,     HEADER_BY_FIELD(STD))
FORM(0x0080, "c.bstart.fp",   c_header,     HEADER_BY_FIELD(FP))

FORM(0x0002, "c.bstart",      c_direct,     HEADER(STD, DIRECT))
FORM(0x50160002, "bstart.call",   c_fused_call, HEADER(STD, DIRECT))  // decodes as its two halves

FORM(0x0004, "c.bstart",      c_cond,       HEADER(STD, COND))

FORM(0x5016, "c.setret",      c_setret,     SET_RETURN(ALU))
FORM(0x0006, "c.movr",        c_move,       ALU(ADD))
FORM(0x0016, "c.movi",        c_constant,   ALU(ADD))
FORM(0x0026, "c.setc.eq",     c_condition,  CONDITION(EQ))
FORM(0x0036, "c.setc.ne",     c_condition,  CONDITION(NE))

FORM(0x0008, "c.add",         c_binary,     ALU(ADD))
FORM(0x0018, "c.sub",         c_binary,     ALU(SUB))
FORM(0x0028, "c.and",         c_binary,     ALU(AND))
FORM(0x0038, "c.or",          c_binary,     ALU(OR))

FORM(0x000a, "c.lwi",         c_load,       LOAD(4, SCALED, SINGLE))
FORM(0x001a, "c.ldi",         c_load,       LOAD(8, SCALED, SINGLE))
FORM(0x002a, "c.swi",         c_store,      STORE(4, SCALED, SINGLE))
FORM(0x003a, "c.sdi",         c_store,      STORE(8, SCALED, SINGLE))

FORM(0x001c, "c.setc.tgt",    c_source,     SET_TARGET(ALU))
FORM(0x002c, "c.cmp.eqi",     c_compare,    BRU(EQ))
FORM(0x082c, "c.cmp.nei",     c_compare,    BRU(NE))
FORM(0x802c, "c.ssrget",      c_ssr_get,    SYSTEM(SSRGET))
FORM(0x102c, "c.slli",        c_shift,      ALU(SLL))
FORM(0x182c, "c.srli",        c_shift,      ALU(SRL))
FORM(0x401c, "c.sext.b",      c_extend_8,   ALU(BXS))
FORM(0x481c, "c.sext.h",      c_extend_16,  ALU(BXS))
FORM(0xc02c, "c.ebreak",      c_break,      SYSTEM(EBREAK))
FORM(0x501c, "c.sext.w",      c_extend_32,  ALU(BXS))
FORM(0x581c, "c.zext.b",      c_extend_8,   ALU(BXU))
FORM(0x601c, "c.zext.h",      c_extend_16,  ALU(BXU))
FORM(0x681c, "c.zext.w",      c_extend_32,  ALU(BXU))
FORM(0xc03c, "c.b.dim",       c_dim,        DESCRIPTOR(B_DIM))
FORM(0x000c, "c.addi",        c_add,        ALU(ADD))
FORM(0x003c, "c.b.dimi",      c_dim_imm,    DESCRIPTOR(B_DIM))
