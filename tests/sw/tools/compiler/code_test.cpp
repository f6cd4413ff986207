// The back end's passes, one at a time.
#include "support.hpp"

namespace linxsim {
namespace {

TEST(CompilerRead, RenamesTheTemporaries) { EXPECT_EQ(body("sub t0, t3, s8"), "sub x3, s8, ->x0"); }

TEST(CompilerRead, PutsTheShiftedOperandOnTheRight) {
  EXPECT_EQ(body("sh2add.uw a0, a1, a2"), "add a2, a1.uw<<2, ->a0");
  EXPECT_EQ(body("fle.d a0, a1, a2"), "fges.fd a2, a1, ->a0");
}

TEST(CompilerRead, ConditionalMovesKeepTheirDestination) {
  EXPECT_EQ(body("th.mvnez a0, a1, a2"), "csel a2, a0, a1, ->a0");
  EXPECT_EQ(body("th.mveqz a0, a1, a2"), "csel a2, a1, a0, ->a0");
}

TEST(CompilerRead, AnAccessNamesTheSymbolOfItsPage) {
  const std::string page = ".Lpcrel_hi0:; auipc a1, %pcrel_hi(v$1+4); ";
  EXPECT_EQ(body(page + "lw a0, %pcrel_lo(.Lpcrel_hi0)(a1)", "dead"), "lw.pcr [v$1+4], ->a0");
  EXPECT_EQ(body(page + "addi a0, a1, %pcrel_lo(.Lpcrel_hi0)"), "addtpc v$1+4, ->a1; addi a1, v$1+4, ->a0");
}

TEST(CompilerRead, AddtpcNeverWritesRa) {
  EXPECT_EQ(body("auipc ra, %pcrel_hi(v)"), "addtpc v, ->t; c.movr t#1, ->ra");
  EXPECT_THAT(body("auipc a1, %pcrel_hi(v); addi ra, a1, 0", "combine"),
              HasSubstr("addtpc v, ->a1; c.movr a1, ->ra"));
}

TEST(CompilerRead, ThreadLocalDataLiesAtAnOffsetFromTp) {
  EXPECT_EQ(body("lui a0, %tprel_hi(v); add a0, a0, tp, %tprel_add(v); lw a0, %tprel_lo(v+4)(a0)", "dead"),
            "ssrget TP, ->a0; hl.lui v+4@tprel, ->t; lw [a0, t#1], ->a0");
}

TEST(CompilerRead, RefusesWhatItDoesNotKnow) {
  EXPECT_EQ(translated("clmul a0, a1, a2"),
            "t.c: error: in f, the operation that RISC-V writes 'clmul a0, a1, a2' is not supported");
  EXPECT_THAT(translated("add a0, a1, s11"), HasSubstr("'add a0, a1, s11' is not supported"));
}

TEST(CompilerBlocks, TheHeaderSaysHowTheBlockEnds) {
  EXPECT_EQ(translated("addi a0, a0, 1; .LBB1:; blt a0, a1, .LBB1; jal zero, .LBB1"),
            "C.BSTART.STD; addi a0, 1, ->a0; .LBB1:; C.BSTART COND, .LBB1; setc.lt a0, a1; "
            "C.BSTART DIRECT, .LBB1; C.BSTOP");
}

TEST(CompilerBlocks, ADebugLabelCutsNoBlock) {
  EXPECT_EQ(body("addi a0, a0, 1; .Ltmp1:; addi a0, a0, 2"), "addi a0, 1, ->a0; .Ltmp1:; addi a0, 2, ->a0");
}

TEST(CompilerBlocks, ABranchOverAJumpIsOneBlock) {
  EXPECT_EQ(translated("bltu a0, a1, .LBB1; jal zero, .LBB2; .LBB1:"),
            "C.BSTART COND, .LBB2; setc.geu a0, a1; .LBB1:; C.BSTOP");
}

TEST(CompilerBlocks, NoJumpFollowsFret) {
  EXPECT_EQ(translated("tail __riscv_restore_0; jal zero, .LBB1"), "FRET.STK [ra ~ ra], sp!, 16");
}

TEST(CompilerBlocks, RaIsReadBeforeACallSetsIt) {
  EXPECT_EQ(translated("addi a0, ra, 0; addi a1, zero, 1; call g"),
            "C.BSTART.STD; c.movr ra, ->a0; BSTART CALL, g; c.setret .Lreturn.0, ->ra; c.movi 1, ->a1; "
            ".Lreturn.0:; C.BSTOP");
  EXPECT_EQ(translated("jalr ra, 0(ra)"),
            "C.BSTART.STD; c.movr ra, ->x0; C.BSTART.STD ICALL; c.setret .Lreturn.0, ->ra; c.setc.tgt x0; "
            ".Lreturn.0:; C.BSTOP");
}

// Three registers take 24 bytes, which is rounded up to 32.
TEST(CompilerFrames, TheTemplatesHoldTheLocalsToo) {
  EXPECT_EQ(translated("call t0, __riscv_save_2; addi sp, sp, -48; addi sp, sp, 48; tail __riscv_restore_2",
                       "frames"),
            "FENTRY [ra ~ s1], sp!, 80; FRET.STK [ra ~ s1], sp!, 80");
}

TEST(CompilerFrames, AReturnThatOthersShareStaysAsItIs) {
  EXPECT_EQ(translated("addi sp, sp, 48; .LBB1:; tail __riscv_restore_0", "frames"),
            "C.BSTART.STD; addi sp, 48, ->sp; .LBB1:; FRET.STK [ra ~ ra], sp!, 16");
}

TEST(CompilerFrames, WhatTheTemplateCannotHoldIsAddedSeparately) {
  EXPECT_EQ(translated("call t0, __riscv_save_0; lui t0, 8; sub sp, sp, t0", "combine dead frames"),
            "FENTRY [ra ~ ra], sp!, 16; C.BSTART.STD; hl.subi sp, 32768, ->sp; C.BSTOP");
}

TEST(CompilerLiveness, OnlyResultsSavedRegistersAndEffectsOutliveAReturn) {
  EXPECT_EQ(body("addi a2, a3, 1; addi a1, a2, 1; addi s0, a3, 1; addi a0, a3, 1; ld a4, 0(a3)", "dead"),
            "addi a3, 1, ->s0; addi a3, 1, ->a0; ldi [a3, 0], ->a4");
}

TEST(CompilerLiveness, TheFramePointerIsAlwaysLive) {
  EXPECT_THAT(
      translated("call t0, __riscv_save_1; addi s0, sp, 16; call g; tail __riscv_restore_1", "dead hands"),
      HasSubstr("addi sp, 16, ->s0"));
}

TEST(CompilerLiveness, ACallReadsItsArgumentsOnly) {
  EXPECT_THAT(translated("addi a1, zero, 1; addi a2, zero, 2; call g", "dead"),
              HasSubstr("->ra; c.movi 1, ->a1; .Lreturn"));
  EXPECT_THAT(translated("addi a7, zero, 2; call unknown", "dead"), HasSubstr("c.movi 2, ->a7"));
}

TEST(CompilerLiveness, FollowsLoopsAndJumpTables) {
  EXPECT_THAT(translated(".LBB1:; sd a2, 0(a0); addi a2, a3, 1; jal zero, .LBB1", "dead"), HasSubstr("->a2"));
  const std::string text = translated(
      "addi a2, zero, 2; addi a3, zero, 3; jalr zero, 0(a0); .LBB1:; sd a3, 0(a0); .LBB_table:; sd a2, 0(a0)",
      "dead");
  EXPECT_THAT(text, HasSubstr("->a2"));
  EXPECT_THAT(text, Not(HasSubstr("->a3")));
}

std::string combined(const std::string& riscv) { return body(riscv, "combine dead"); }

std::string condition(const std::string& riscv) {
  const std::string text = translated(riscv + ", .LBB1; .LBB1:", "combine dead");
  const size_t start = text.find("; ") + 2;
  return text.substr(start, text.find("; .LBB1:") - start);
}

TEST(CompilerCombine, Constants) {
  EXPECT_EQ(combined("lui a0, 18; addiw a0, a0, 837"), "hl.lis 74565, ->a0");
  EXPECT_EQ(combined("lui a1, 18; and a0, a1, a0"), "hl.andi a0, 73728, ->a0");
  EXPECT_EQ(combined("addi a1, zero, 5; sub a0, a1, a0"), "c.movi 5, ->a1; sub a1, a0, ->a0");
}

TEST(CompilerCombine, AConstantOnTheLeftOfAnOrder) {
  EXPECT_EQ(condition("addi a1, zero, 9; blt a1, a0"), "setc.gei a0, 10");
  EXPECT_EQ(condition("addi a1, zero, 9; bgeu a1, a0"), "setc.ltui a0, 10");
  EXPECT_EQ(condition("addi a1, zero, -1; bltu a1, a0"), "c.movi -1, ->a1; setc.ltu a1, a0");
}

TEST(CompilerCombine, Tests) {
  EXPECT_EQ(condition("slt a1, a2, a3; beq a1, zero"), "setc.ge a2, a3");
  EXPECT_EQ(condition("andi a1, a2, 4; bne a1, zero"), "setc.andi a2, 4");
  EXPECT_EQ(condition("andi a1, a2, 4; beq a1, zero"), "andi a2, 4, ->a1; c.setc.eq a1, zero");
  EXPECT_EQ(combined("addi a0, a0, -7; sltiu a0, a0, 1"), "cmp.eqi a0, 7, ->a0");
  EXPECT_EQ(combined("sltu a0, a1, a2; xori a0, a0, 1"), "cmp.geu a1, a2, ->a0");
}

TEST(CompilerCombine, Addresses) {
  EXPECT_EQ(combined("slli a1, a1, 4; add a0, a1, a0; lw a0, 0(a0)"), "lw [a0, a1<<4], ->a0");
  EXPECT_EQ(combined("sh2add a1, a1, a0; sw a2, 0(a1)"), "sw a2, [a0, a1<<2]");
  EXPECT_EQ(combined("add a1, a1, a0; sw a2, 0(a1)"), "sw.u a2, [a1, a0]");
  EXPECT_EQ(combined("sh3add a1, a1, a0; sw a2, 0(a1)"), "add a0, a1<<3, ->a1; swi a2, [a1, 0]");
}

TEST(CompilerCombine, BitFieldsAndProducts) {
  EXPECT_EQ(combined("slli a0, a0, 52; srai a0, a0, 59"), "bxs a0, 7, 5, ->a0");
  EXPECT_EQ(combined("srli a0, a0, 3; andi a0, a0, 15"), "bxu a0, 3, 4, ->a0");
  EXPECT_EQ(combined("mul a1, a1, a2; addw a0, a0, a1"), "maddw a1, a2, a0, ->a0");
  EXPECT_EQ(combined("mulw a1, a1, a2; add a0, a0, a1"), "mulw a1, a2, ->a1; add a0, a1, ->a0");
}

TEST(CompilerCombine, LeavesAValueThatIsNeededOrWhoseSourceHasChanged) {
  EXPECT_EQ(combined("slli s0, a1, 4; add a0, a0, s0"), "slli a1, 4, ->s0; add a0, s0, ->a0");
  EXPECT_EQ(combined("slli a2, a1, 4; ld a1, 0(a0); add a0, a1, a2"),
            "slli a1, 4, ->a2; ldi [a0, 0], ->a1; add a1, a2, ->a0");
  EXPECT_EQ(combined("slli a1, a1, 4; sd a1, 0(a0); add a0, a0, a1"),
            "slli a1, 4, ->a1; sdi a1, [a0, 0]; add a0, a1, ->a0");
}

TEST(CompilerHands, TheNextInstructionsOperandGoesToTAndOthersToU) {
  EXPECT_EQ(body("lbu a1, 0(a0); lbu a2, 1(a0); lbu a3, 2(a0); xor a3, a1, a3; xor a0, a3, a2", "hands"),
            "lbui [a0, 0], ->u; lbui [a0, 1], ->u; lbui [a0, 2], ->t; xor u#2, t#1, ->t; xor t#1, u#1, ->a0");
}

TEST(CompilerHands, TheNinthLiveValueStaysInItsRegister) {
  const char* registers[] = {"a1", "a2", "a3", "a4", "a5", "a6", "a7", "t0", "t1"};
  std::string loads;
  std::string stores;
  for (const std::string name : registers) {
    loads += "lb " + name + ", 0(s0); ";
    stores += "; sb " + name + ", 0(s1)";
  }
  const std::string text = body(loads + "fence" + stores, "hands");
  EXPECT_THAT(text, HasSubstr("->t; lbi [s0, 0], ->x1; fence.d 3, 3; sbi u#4, [s1, 0]; sbi u#3"));
  EXPECT_THAT(text, HasSubstr("sbi u#1, [s1, 0]; sbi t#4"));
}

TEST(CompilerHands, NoValueCrossesABlockOrAnExpansion) {
  EXPECT_THAT(translated("lb a1, 0(a0); .LBB1:; sb a1, 0(a0)", "hands"), HasSubstr("->a1"));
  EXPECT_THAT(body("lb a1, 0(a0); rol s0, s1, s2; sb a1, 0(a0)", "hands"), HasSubstr("->a1"));
  EXPECT_THAT(translated("lb a1, 0(a0); sb a1, 0(a0); call g", "hands"), HasSubstr("->a1"));
}

TEST(CompilerSelect, CompressedForms) {
  EXPECT_EQ(body("lw a1, 60(a0); addi a1, a1, -16; slli a1, a1, 31; sw a1, -64(a0)", "hands"),
            "c.lwi [a0, 60], ->t; c.addi t#1, -16, ->t; c.slli t#1, 31, ->t; c.swi t#1, [a0, -64]");
  EXPECT_EQ(body("lw a1, 64(a0); addi a1, a1, 16; slli a1, a1, 32; sw a1, -68(a0)", "hands"),
            "lwi [a0, 64], ->t; addi t#1, 16, ->t; slli t#1, 32, ->t; swi t#1, [a0, -68]");
}

TEST(CompilerSelect, AnIndirectJumpAddsItsOffset) {
  EXPECT_EQ(translated("jalr zero, -8(a0)"), "C.BSTART.STD IND; subi a0, 8, ->t; c.setc.tgt t#1; C.BSTOP");
}

TEST(CompilerSelect, ImmediatesAndOffsets) {
  EXPECT_EQ(body("addi ra, zero, 1; addiw a0, a0, -5; ld a0, 4(a0); lui a0, 524288"),
            "addi zero, 1, ->ra; subiw a0, 5, ->a0; ldi.u [a0, 4], ->a0; lui -524288, ->a0");
  EXPECT_EQ(combined("lui a1, 16; add a0, sp, a1; ld a0, 8(a0)"), "hl.ldi [sp, 65544], ->a0");
  EXPECT_EQ(body("sltiu a0, a0, -3"), "hl.lui -3, ->t; cmp.ltu a0, t#1, ->a0");
}

}  // namespace
}  // namespace linxsim
