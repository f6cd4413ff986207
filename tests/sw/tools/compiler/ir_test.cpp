// The IR pass, and the way of an asm statement from the source to the output.
#include "support.hpp"

namespace linxsim {
namespace {

std::string adapted(const std::string& ir) { return on_one_line(taken(adapt_ir(ir.c_str()))); }

std::string in_function(const std::string& instruction) {
  return "declare i32 @print(ptr, ...)\ndeclare i32 @old(...)\ndefine void @f(ptr %p) {\nentry:\n  " +
         instruction +
         "\n}\n!1 = !DIFile(filename: \"dir/a.h\")\n!2 = !DISubprogram(name: \"f\", file: !1, line: 3)\n"
         "!3 = !DILocation(line: 7, scope: !2)\n";
}

std::string undefined_words(int count) {
  std::string words;
  while (count-- > 0) words += "i64 undef, ";
  return words;
}

TEST(CompilerIr, VariadicArgumentsArePackedBeyondTheRegisters) {
  const std::string text =
      adapted(in_function("call i32 (ptr, ...) @print(ptr nonnull %p, i32 1, i32 2, i32 3, double 4.0)"));
  EXPECT_THAT(text, HasSubstr("%linx-0 = zext i32 1 to i64; %linx-1 = zext i32 2 to i64; "
                              "%linx-2 = shl i64 %linx-1, 32; %linx-3 = or i64 %linx-0, %linx-2; "
                              "call i32 @print(" +
                              undefined_words(8) + "ptr %p, i64 %linx-3, i32 3, double 4.0)"));
}

TEST(CompilerIr, ACallWithNoPrototypeUsesRegisters) {
  EXPECT_THAT(adapted(in_function("call i32 (ptr, ...) @old(ptr %p)")), HasSubstr("call i32 @old(ptr %p)"));
  EXPECT_THAT(adapted(in_function("call i32 (ptr, ...) %p(ptr null)")),
              HasSubstr("call i32 %p(ptr null, " + undefined_words(7) + "ptr null)"));
}

TEST(CompilerIr, NamedArgumentsOfAVariadicFunctionAreOnTheStack) {
  const std::string text = adapted(
      "define void @f(i8 signext %c, ptr %p, ...) {\nentry:\n  call void @llvm.va_start.p0(ptr %p)\n}");
  EXPECT_THAT(text, HasSubstr("define void @f() {; entry:"));
  EXPECT_THAT(text, HasSubstr("%linx-arguments, i64 8; %p = load ptr"));
  EXPECT_THAT(
      text, HasSubstr("%linx-3 = getelementptr i8, ptr %linx-arguments, i64 16; store ptr %linx-3, ptr %p"));
}

TEST(CompilerIr, OnlyPrivateFunctionsTrustTheUpperHalfOfAnInt) {
  EXPECT_EQ(adapted("define zeroext i32 @f(i32 signext %a, i16 zeroext %b) {"),
            "define i32 @f(i32 %a, i16 zeroext %b) {");
  EXPECT_EQ(adapted("define internal fastcc zeroext i32 @f(i32 %a) {"),
            "define internal signext i32 @f(i32 signext %a) {");
}

TEST(CompilerIr, RefusesAtTheSourceLine) {
  EXPECT_EQ(adapted(in_function(R"(call void asm "", "~{sx20}"(), !dbg !3)")),
            "dir/a.h:7: error: a register that Linx does not have, in asm, is not supported");
}

TEST(CompilerIr, RefusesALayoutOnWhichTheTargetsDisagree) {
  EXPECT_EQ(adapted("%s = type { i64, [8 x i8], i128 }"), "%s = type { i64, [8 x i8], i128 }");
  EXPECT_EQ(adapted("%s = type <{ i64, i128 }>"), "%s = type <{ i64, i128 }>");
  EXPECT_THAT(adapted("%in = type { [2 x <4 x i32>] }\n%s = type { i64, %in }"),
              HasSubstr("lowers the alignment"));
  EXPECT_THAT(adapted("@v = global { i128, i64 } zeroinitializer"), HasSubstr("lowers the alignment"));
}

std::string with_asm(const std::string& statement, const std::string& riscv) {
  const std::string text =
      as_llvm_prints(".type f,@function; f:; " + riscv + "; jalr zero, 0(ra); .Lfunc_end0:");
  return on_one_line(taken(translate_file(in_function(statement).c_str(), text.c_str())));
}

TEST(CompilerAsm, ClangSeesOnlyTheOperands) {
  EXPECT_THAT(
      adapted(in_function(R"(%r = call i64 asm sideeffect "x $0", "={sx60},i,~{sx11},~{memory}"(i32 1))")),
      HasSubstr(R"(asm sideeffect "#linx.asm 0|${0}|${1}", "={t0},i,~{sp},~{memory}"(i32 1))"));
}

TEST(CompilerAsm, OperandsAreWrittenForLinx) {
  EXPECT_THAT(with_asm(R"(call i64 asm "op $0, $1, ${2:n}, $$$(t0$)\0A.L${:uid}:", "=r,*m,i"(), !dbg !3)",
                       "#linx.asm 0|t1|8(t0)|5"),
              HasSubstr("C.BSTART.STD; op x1, [x0, 8], -(5), ${t0}; .L0:; C.BSTART.STD RET"));
}

TEST(CompilerAsm, InputsStayInTheirRegistersAndOutputsEndALife) {
  const std::string text = with_asm(R"(call i64 asm "BSTART.SYS", "=r,r"())",
                                    "addi a1, zero, 1; addi a2, zero, 2; #linx.asm 0|a1|a2; sd a1, 0(a0)");
  EXPECT_THAT(text, HasSubstr("f:; C.BSTART.STD; c.movi 2, ->a2; BSTART.SYS; C.BSTART.STD RET"));
}

TEST(CompilerAsm, IorIsReadInOrder) {
  EXPECT_THAT(with_asm(R"(call void asm "B.IOR [a0], [a1]", ""())", "#linx.asm 0"),
              HasSubstr(".option ior_in_order; B.IOR [a0], [a1]; .option ior_by_brackets"));
}

TEST(CompilerAsm, AnEmptyStatementCutsNoBlock) {
  EXPECT_THAT(
      with_asm(R"(call void asm sideeffect "", "~{memory}"())", "sd a1, 0(a0); #linx.asm 0; sd a1, 0(a0)"),
      HasSubstr("RET; sdi a1, [a0, 0]; sdi a1, [a0, 0]; c.setc"));
}

TEST(CompilerAsm, RegisterNamesAreRespelledOnlyWhereTheyNameRegisters) {
  EXPECT_EQ(
      taken(respell(
          R"(register long v asm("a0"); asm volatile("a0" : "=d"(v) : [s] "I"(b ? c : "a0"[0]) : "x3", "r1", "memory");)")),
      R"(register long v asm("42"); asm volatile("a0" : "=r"(v) : [s] "i"(b ? c : "a0"[0]) : "63", "sp", "memory");)");
  const char* untouched = R"c(int f(void) asm("a0"); char c = '"'; const char* s = "asm(:::\"a0\")";)c";
  EXPECT_EQ(taken(respell(untouched)), untouched);
}

}  // namespace
}  // namespace linxsim
