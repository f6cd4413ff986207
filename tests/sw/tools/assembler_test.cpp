#include "modules/isa/insn.h"
#include "tests/sw/tools/support.hpp"

namespace linxsim {
namespace {

std::string bytes_of(const std::string& source) {
  lx_image_options options{};
  options.entry = "0x10000";
  return Loaded(source, options).segment(0);
}

int64_t value_of(const std::string& expression) {
  int64_t value = 0;
  std::memcpy(&value, bytes_of(".quad " + expression).data(), sizeof value);
  return value;
}

std::string error_of(const std::string& source) {
  return Loaded(source + "\n.text\n_start: C.BSTOP").error();
}

lx_insn decode(const Loaded& image, uint64_t address) {
  lx_insn insn;
  lx_decode(image.read(address, lx_insn_length(image.read(address, 2))), address, &insn);
  return insn;
}

TEST(Expressions, FollowThePrecedenceOfGnuAs) {
  const std::pair<const char*, int64_t> cases[] = {
      {"1 + 2 * 3", 7},
      {"1 + 1 << 4", 17},
      {"6 & 3 + 1", 3},
      {"10 - 3 - 2", 5},
      {"-7 / 2", -3},
      {"7 % 4", 3},
      {"~0x0F & 0xff", 0xF0},
      {"0b101 | 010", 13},
      {"'a' + '\\n'", 107},
      {"2 > 1", -1},
      {"2 <= 1", 0},
      {"1 == 1 && 2 != 3", 1},
      {"!5 || 0", 0},
      {"-1 >> 60", 15},
      {"1 << 64", 0},
      {"%lo(0x12345)", 0x345},
      {"-0x8000000000000000 / -1", INT64_MIN},
      {"later * 2\nlater = 21", 42},
      {"(2f - 1f) / 2\n1: .zero 10\n2:", 5},
  };
  for (const auto& [text, expected] : cases) EXPECT_EQ(value_of(text), expected) << text;
}

TEST(Data, HasTheBytesThatItsDirectiveStates) {
  const std::pair<std::string, std::string> cases[] = {
      {".byte 1, -1, 255; .short 0x1234; .LONG -2", "\x01\xFF\xFF\x34\x12\xFE\xFF\xFF\xFF"},
      {R"(.ascii "a#;", "\"\\"; .asciz "\101\x42\n" "/*")", "a#;\"\\AB\n/*\0"s},
      {".float 1.5; .double -2", "\0\0\xC0\x3F\0\0\0\0\0\0\0\xC0"s},
      {".uleb128 624485; .sleb128 -123456, 64", "\xE5\x8E\x26\xC0\xBB\x78\xC0\0"s},
      {".fill 2, 2, 0x4142; .space 2, 7; .zero 1", "BABA\7\7\0"s},
      {".byte 1; .p2align 2, 9; .byte 2; .balign 8,,2; .byte 3; .align 4", "\1\11\11\11\2\3\0\0"s},
      {".space count, 1; .balign 4, 2; .byte 3; count = 2", "\1\1\2\2\3"},
      {".byte 1; .org 3, 2; .byte 3; . = . + 1; .byte 4", "\1\2\2\3\0\4"s},
      {"\u00A0.ascii\u00A0\"\u00A0\"", "\xC2\xA0"},
      {"n = 1; .byte n; .set n, n + 1; .byte n", "\1\2"},
      {".byte 1; .pushsection .data; .byte 9; .popsection; .byte 2; .data; .previous; .byte 3", "\1\2\3"},
      {".byte 1 /* 2\n3 */ // 4\n.byte '#' # 5\n.end\n.byte 6", "\1#"},
      {".file 1 \"a.c\"; .cfi_startproc; .loc 1 2 3; .byte 1; .addrsig; .ident \"x\"", "\1"},
  };
  for (const auto& [source, expected] : cases) EXPECT_EQ(bytes_of(source), expected) << source;
}

TEST(Data, ALeb128GrowsWithTheDistanceThatItSpans) {
  const std::string bytes = bytes_of("1: .uleb128 2f - 1b\n.zero 127\n2:");
  EXPECT_EQ(bytes.size(), 129U);
  EXPECT_EQ(bytes.substr(0, 2), "\x81\x01");
}

TEST(Macros, SubstituteRepeatAndChoose) {
  const std::pair<std::string, std::string> cases[] = {
      {".macro m a, b=7\n.byte \\a, \\b\n.endm\nm 1\nM 2 3\nm b=4, a=5 + 1", "\1\7\2\3\6\4"},
      {".macro m a, rest:vararg\n.byte \\rest, \\a\n.endm\nm 1, 2, 3", "\2\3\1"},
      {".macro m\nl\\@: .byte \\@\n.endm\nm\nm", "\0\1"s},
      {".macro m a\n.byte \\a\\()0\n.ascii \"\\a\\n\"\n.endm\nm \"1\"", "\0121\n"},
      {".macro down n\n.if \\n == 0\n.exitm\n.endif\n.byte \\n\ndown (\\n-1)\n.endm\ndown 3", "\3\2\1"},
      {".macro outer a\n.macro inner b\n.byte \\a, \\b\\()0\n.endm\n.endm\nouter 1\ninner 2", "\1\24"},
      {".macro m\n.endm\n.purgem m\n.macro m\n.byte 1\n.endm\nm", "\1"},
      {".rept 2\n.irp x, 1, 2\n.byte \\x\n.endr\n.endr\n.rept 0\n.byte 9\n.endr", "\1\2\1\2"},
      {".irpc c, abc; .byte '\\c'; .endr", "abc"},
      {".if 0\n.if junk\n.else\n.byte 9\n.endif\n.elseif 1\n.byte 1\n.else\n.byte 9\n.endif", "\1"},
      {"a:\n.ifdef a; .byte 1; .endif; .ifndef b; .byte 2; .endif; .ifc x y, x y; .byte 3; .endif", "\1\2\3"},
      {".ifb; .byte 1; .endif; .ifnb; .byte 9; .endif; .ifge 0; .byte 2; .endif; .ifgt 0; .byte 9; .endif",
       "\1\2"},
  };
  for (const auto& [source, expected] : cases) EXPECT_EQ(bytes_of(source), expected) << source;
}

TEST(Instructions, TakeQueuesCharactersRegisterNamesAndLaterConstants) {
  const std::string expected = bytes_of("addi t#1, 44, ->a0");
  EXPECT_EQ(expected, "\x15\x01\xCC\x02");
  EXPECT_EQ(bytes_of("addi t#1, ',', ->a0 #1 comment"), expected);
  EXPECT_EQ(bytes_of(".set sum, a0\naddi t#1, later, ->sum\nlater = 44"), expected);
  EXPECT_EQ(bytes_of(".macro m n\naddi t#\\n, 44, ->a0\n.endm\nm 1"), expected);
  EXPECT_EQ(bytes_of(".set i, s1\nadd i, i.uw, ->i"), bytes_of("add s1, s1.uw, ->s1"));
  EXPECT_EQ(bytes_of("last = a0\nB.IOTI [], last ->t<4KB>"), bytes_of("B.IOTI [], last ->t<4KB>"));
}

TEST(Relaxation, WidensABlockStartOnlyAsFarAsItsTargetNeeds) {
  // The forms reach 2^11 - 1 and 2^16 - 1 halfwords forwards.
  for (const auto& [gap, length] : {std::pair{4092, 2}, {4094, 4}, {131066, 4}, {131068, 6}}) {
    const Loaded image("_start: C.BSTART COND, far\n.zero " + std::to_string(gap) + "\nfar: C.BSTOP");
    const lx_insn insn = decode(image, 0x10000);
    EXPECT_EQ(insn.length, length) << gap;
    EXPECT_EQ(insn.exit_kind, LX_EXIT_COND);
    EXPECT_EQ(insn.ops[0].imm, 0x10000 + length + gap);
  }
}

TEST(Relaxation, OneWideningCanForceAnother) {
  const Loaded image("_start: C.BSTART DIRECT, near\nC.BSTART DIRECT, far\n.zero 4090\nnear: .zero 8\nfar:");
  EXPECT_EQ(image.address("near"), 0x10000U + 4 + 4 + 4090);
  EXPECT_EQ(decode(image, 0x10000).ops[0].imm, 0x10000 + 4 + 4 + 4090);
}

TEST(Relaxation, WidensSetretAndAccessesToOtherSections) {
  const Loaded image(
      "_start: BSTART CALL, _start\nback: c.setret _start, ->ra\nload: lw.pcr [word], ->a0\n"
      ".option norelax\nshort: lw.pcr [word], ->a0\n.data\nword: .long 0");
  EXPECT_EQ(decode(image, image.address("back")).length, 6);
  EXPECT_EQ(decode(image, image.address("back")).ops[0].imm, 0x10000);
  EXPECT_EQ(decode(image, image.address("load")).length, 6);
  EXPECT_EQ(decode(image, image.address("load")).ops[0].imm, 0x11000);
  EXPECT_EQ(decode(image, image.address("short")).length, 4);
  EXPECT_EQ(decode(image, image.address("short")).ops[0].imm, 0x11000);
}

TEST(Errors, NameTheLineColumnAndCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"\n  frob a0", "t.s:2:3: unknown instruction 'frob'"},
      {".frob", "t.s:1:1: unknown directive '.frob'"},
      {"x: .byte 1, 256", "t.s:1:13: 256 does not fit in 8 bits"},
      {".byte n\nn = 300", "t.s:1:7: 'n' (300) does not fit"},
      {"addi a0, n, ->a0\nn = 4096", "t.s:1:10: 'n' (4096) is out of"},
      {"a_long_name = a0\naddi a_long_name, 5000, ->a0", "t.s:2:19: 5000 is out of range"},
      {"x:\nx:", "t.s:2:1: 'x' is already defined, at t.s:1"},
      {".quad .Lnone", "t.s:1:7: undefined label '.Lnone'"},
      {".quad 1f", "t.s:1:7: undefined label '1f'"},
      {".quad 1b", "t.s:1:7: no label '1:'"},
      {".quad missing", "t.s:1:7: undefined symbol 'missing'"},
      {".quad 1 / 0", "division by zero"},
      {".quad 99999999999999999999", "does not fit in 64 bits"},
      {".quad 09", "'09' is not an integer"},
      {"x: .quad x * 2", "only + and -"},
      {".byte 1 2", "t.s:1:9: unexpected '2'"},
      {".ascii \"a", "t.s:1:8: string has no closing quote"},
      {".ascii \"\\q\"", "t.s:1:9: unknown escape '\\q'"},
      {"\n /* a", "t.s:2:2: comment has no closing"},
      {".bss\n.byte 1", "t.s:2:1: section '.bss' can hold only zeros"},
      {".if later\n.endif\nlater = 1", "t.s:1:5: the condition must be a number that is known"},
      {".if 1", "t.s:1:1: this .if has no .endif"},
      {".endif", "t.s:1:1: there is no open .if"},
      {".macro m", "t.s:1:1: this .macro has no .endm"},
      {".macro m a:req\n.endm\nm", "t.s:3:1: the macro needs a value for 'a'"},
      {".macro m a\n.endm\nm 1, 2", "t.s:3:6: too many arguments"},
      {".macro m\n .error \"no\"\n.endm\n  m", "t.s:2:2: no\n  in macro 'm' called from t.s:4:3"},
      {".balign 3", "power of two"},
      {".zero 4\n.org 2", "t.s:2:6: .org cannot move backwards"},
      {".option norelax\nC.BSTART COND, x\n.zero 5000\nx:", "t.s:2:16: 'x' (5002 bytes away) is out of"},
      {".include \"none.inc\"", "t.s:1:10: cannot find 'none.inc'"},
  };
  for (const auto& [source, expected] : cases) EXPECT_THAT(error_of(source), HasSubstr(expected)) << source;
}

TEST(Limits, StopRunawaySource) {
  const std::pair<std::string, const char*> cases[] = {
      {".macro m\nm\n.endm\nm", "nest deeper than the limit"},
      {".macro m a\nm \\a\\a\n.endm\nm x", "limit of 64 MiB"},
      {".rept 1000000000\n.endr", "the repeat count is 1000000000"},
      {".rept 100000\n.rept 100000\n.endr\n.endr", "nested repeats exceed"},
      {".zero 1 << 40", "limit of 256 MiB"},
      {".fill n, 8\nn = 1 << 61", "limit of 256 MiB"},
      {".bss\n.zero 1 << 40", "limit of 64 GiB"},
      {".p2align 63", "outside the range 0 to 30"},
      {"a = b\nb = a", "refers to itself"},
      {".quad " + std::string(100000, '('), "nested too deeply"},
      {"a: .space b - a + 1\nb:", "does not settle"},
  };
  for (const auto& [source, expected] : cases) EXPECT_THAT(error_of(source), HasSubstr(expected)) << expected;
}

using Includes = InFolder;

TEST_F(Includes, AreSoughtBesideTheFileThenInTheGivenFoldersThenBuiltIn) {
  std::filesystem::create_directories("src");
  std::filesystem::create_directories("inc");
  write("src/a.inc", ".byte 1");
  write("inc/a.inc", ".byte 9");
  write("inc/b.inc", ".byte N\r\n.byte FLAG");
  write("inc/blob", "xy\0z"s);
  write("src/main.s",
        "_start: .include \"a.inc\"\n.include \"b.inc\"\n.incbin \"blob\", 1, 2\n.include \"linx.inc\"");
  const char* folders[] = {"inc"};
  const char* defines[] = {"N=2*3", "FLAG"};
  lx_image_options options{};
  options.include_dirs = folders;
  options.include_dir_count = 1;
  options.defines = defines;
  options.define_count = 2;
  EXPECT_EQ(load({"src/main.s"}, options).segment(0), "\1\6\1y\0"s);
  options.no_include_files = true;
  EXPECT_THAT(load({"src/main.s"}, options).error(), HasSubstr("cannot find 'a.inc'"));
}

TEST_F(Includes, ShowInErrors) {
  write("bad.inc", "\n.frob");
  EXPECT_EQ(load({write("a.s", " .include \"bad.inc\"")}).error(),
            "bad.inc:2:1: unknown directive '.frob'\n  included from a.s:1:2");
  EXPECT_THAT(load({write("self.s", ".include \"self.s\"")}).error(), HasSubstr("nest deeper"));
  EXPECT_THAT(load({write("c.S", "#ifdef X\n#endif")}).error(),
              StartsWith("c.S:1:1: this file needs the C preprocessor"));
}

}  // namespace
}  // namespace linxsim
