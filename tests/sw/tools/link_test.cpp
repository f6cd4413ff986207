#include "sw/tools/as/embedded.h"
#include "tests/sw/tools/support.hpp"

namespace linxsim {
namespace {

using Link = InFolder;

const std::string kStart = ".globl _start\n_start: C.BSTOP\n";

std::string archive(const std::vector<std::pair<std::string, std::string>>& members) {
  std::string file = "!<arch>\n";
  for (const auto& [name, contents] : members) {
    char header[128];
    snprintf(header, sizeof header, "%-16s%-12d%-6d%-6d%-8d%-10zu`\n", (name + "/").c_str(), 0, 0, 0, 644,
             contents.size());
    file += header + contents + std::string(contents.size() % 2, '\n');
  }
  return file;
}

TEST_F(Link, PutsEachKindOfSectionOnItsOwnPages) {
  const Loaded image(
      ".bss\nb: .zero 5\n.data\nd: .quad _end, __bss_start\n.section .rodata.x\nr: .byte 1\n.text\n" +
      kStart);
  EXPECT_EQ(image->entry, 0x10000U);
  EXPECT_EQ(image.address("r"), 0x11000U);
  EXPECT_EQ(image.address("d"), 0x12000U);
  EXPECT_EQ(image.address("b"), 0x13000U);
  EXPECT_EQ(image.read(0x12000), 0x13005U);
  EXPECT_EQ(image.read(0x12008), 0x13000U);
  EXPECT_EQ(image->break_start, 0x14000U);
  ASSERT_EQ(image->segment_count, 4U);
  EXPECT_EQ(image->segments[0].flags, unsigned{LX_SEGMENT_READ | LX_SEGMENT_EXECUTE});
  EXPECT_EQ(image->segments[1].flags, unsigned{LX_SEGMENT_READ});
  EXPECT_EQ(image->segments[3].size, 0U);
  EXPECT_EQ(image->segments[3].memory_size, 5U);
}

TEST_F(Link, HonoursTheBaseAndLargeAlignments) {
  lx_image_options options{};
  options.base = 0x80000000;
  const Loaded image(kStart + ".data\n.byte 1\n.section .data.big\n.p2align 30\nbig: .byte 2", options);
  EXPECT_EQ(image->entry, 0x80000000U);
  EXPECT_EQ(image.address("big"), 0xC0000000U);
  options.base = UINT64_MAX - 1;
  EXPECT_THAT(Loaded(kStart, options).error(), HasSubstr("does not fit above base address"));
}

// The expected fields are placed by hand, as the Linx linker places them.
TEST_F(Link, RelocatesInstructionsAndDataInObjectFiles) {
  const Loaded image =
      load({object("a.o", R"(
_start: BSTART CALL, callee
        addtpc item, ->t
        addi t#1, item, ->a0
        ld.pcr [item + 8], ->a0
        sd.pcr a0, [item]
        .long item - .
        .long item
        .quad item + 1)"),
            object("b.o", ".globl callee, item\n.zero 0x50000\ncallee: C.BSTOP\n.data\n.zero 0xABC\nitem:")});
  const uint64_t item = 0x61ABC;
  ASSERT_EQ(image.address("item"), item);
  const auto field = [&](uint64_t at, int low, int width) {
    return image.read(at, 6) >> low & ((1ULL << width) - 1);
  };
  EXPECT_EQ(field(0x10000, 31, 17) << 1 | field(0x10000, 4, 12) << 18, 42U + 0x50000);
  EXPECT_EQ(field(0x10006, 12, 20), 0x61U - 0x10);
  EXPECT_EQ(field(0x1000A, 20, 12), 0xABCU);
  EXPECT_EQ(field(0x1000E, 31, 17) | field(0x1000E, 4, 12) << 17, item + 8 - 0x1000E);
  EXPECT_EQ(field(0x10014, 36, 12) | field(0x10014, 23, 5) << 12 | field(0x10014, 4, 12) << 17,
            item - 0x10014);
  EXPECT_EQ(image.read(0x1001A, 4), item - 0x1001A);
  EXPECT_EQ(image.read(0x1001E, 4), item);
  EXPECT_EQ(image.read(0x10022), item + 1);
}

TEST_F(Link, MakesOneGotSlotForEachSymbol) {
  const Loaded image = load({object(
      "a.o", "_start: addtpc x@got, ->t\naddi t#1, y@got, ->t\naddi t#1, x@got, ->t\nx: .short 0\ny:")});
  EXPECT_EQ(image.read(0x10000, 4) >> 12, 1U);
  EXPECT_EQ(image.read(0x10004, 4) >> 20, 8U);
  EXPECT_EQ(image.read(0x10008, 4) >> 20, 0U);
  EXPECT_EQ(image.segment(1), "\x0C\0\1\0\0\0\0\0\x0E\0\1\0\0\0\0\0"s);
}

TEST_F(Link, PrefersStrongToCommonToWeak) {
  const Loaded image = load({
      object("a.o", ".weak w, c, none\n_start: .quad w, none\nw: c: .short 0\n.comm big, 4, 4\n.comm s, 4"),
      object("b.o", ".globl w, s\nw: s: .short 0\n.comm c, 1\n.comm big, 100, 64\n.lcomm own, 1"),
  });
  EXPECT_EQ(image.read(0x10000), 0x10012U);
  EXPECT_EQ(image.read(0x10008), 0U);
  EXPECT_EQ(image.address("s"), 0x10012U);
  EXPECT_EQ(image.address("own"), 0x11000U);
  EXPECT_EQ(image.address("c"), 0x11001U);
  EXPECT_EQ(image.address("big"), 0x11040U);
  EXPECT_EQ(lx_image_find_symbol(&*image, "big")->size, 100U);
}

TEST_F(Link, KeepsTheFirstCopyOfAComdatGroup) {
  const std::string group = ".section .text.f,\"axG\",@progbits,f,comdat\n.globl f\nf: .quad ";
  const Loaded image =
      load({object("a.o", kStart + group + "1"), object("b.o", group + "missing\n.data\np: .quad f")});
  EXPECT_EQ(image.segment(0), "\0\0\1\0\0\0\0\0\0\0"s);
  EXPECT_EQ(image.read(image.address("p")), 0x10002U);
}

TEST_F(Link, OrdersConstructorsByPriorityAndBoundsNamedSections) {
  const Loaded image(
      "_start: .quad __init_array_start, __init_array_end, __start_set, __stop_set\n"
      ".section .init_array\n.byte 3\n.section .init_array.200\n.byte 2\n"
      ".section .init_array.30\n.byte 1\n.section set,\"aw\"\n.byte 4, 5");
  EXPECT_EQ(image.segment(1).substr(0, 5), "\1\2\3\4\5");
  EXPECT_EQ(image.read(0x10000), 0x11000U);
  EXPECT_EQ(image.read(0x10008), 0x11003U);
  EXPECT_EQ(image.read(0x10010), 0x11003U);
  EXPECT_EQ(image.read(0x10018), 0x11005U);
}

TEST_F(Link, NamesTheFilesOfBadSymbols) {
  EXPECT_EQ(load({object("a.o", kStart), object("b.o", kStart)}).error(),
            "b.o: duplicate symbol '_start', already defined in a.o");
  EXPECT_EQ(load({object("c.o", kStart + ".quad x, x"), write("d.s", "\n.quad y")}).error(),
            "c.o:(.text+0x2): undefined symbol 'x'\nd.s:2:7: undefined symbol 'y'");
  EXPECT_THAT(Loaded("f: C.BSTOP").error(), StartsWith("t.s: no entry point"));
  EXPECT_THAT(Loaded(kStart + ".short _start").error(), HasSubstr("t.s:3:8: _start = 0x10000 does not fit"));
}

TEST_F(Link, TakesOnlyTheArchiveMembersThatAreNeeded) {
  const std::string library = archive({{"g.o", read(object("g.o", ".globl g\ng: .short 7"))},
                                       {"unused.o", read(object("unused.o", ".globl h\nh: .quad missing"))},
                                       {"f.o", read(object("f.o", ".globl f\nf: .quad g"))}});
  const Loaded image = load({write("lib.a", library), write("a.s", "_start: .quad f")});
  EXPECT_EQ(image.read(image.read(image.read(0x10000)), 2), 7U);
  EXPECT_EQ(lx_image_find_symbol(&*image, "h"), nullptr);
  EXPECT_THAT(load({write("cut.a", library.substr(0, library.size() - 9)), "a.s"}).error(),
              HasSubstr("truncated"));
}

TEST_F(Link, TheRuntimeSuppliesWhatIsMissingAndYieldsToTheProgram) {
  const std::string program = ".globl main, memcpy\nmain: .quad memset\nmemcpy: C.BSTOP";
  const Loaded image(program);
  EXPECT_EQ(image->entry, image.address("_start"));
  EXPECT_EQ(image.read(0x10000), image.address("memset"));
  EXPECT_EQ(image.address("memcpy"), 0x10008U);
  EXPECT_EQ(lx_image_find_symbol(&*image, "qsort"), nullptr);
  lx_image_options options{};
  options.no_runtime = true;
  EXPECT_THAT(Loaded(kStart + program, options).error(), HasSubstr("undefined symbol 'memset'"));
}

// The linker finds a member's exports by scanning its text, which must agree with assembling it.
TEST_F(Link, EveryGlobalOfTheRuntimeCanBeFound) {
  size_t count = 0;
  for (const lx_embedded_file* file = lx_runtime_sources; file->name != nullptr; file++) {
    const Loaded whole = load({write(file->name, file->text), write("user.s", ".globl main\nmain: C.BSTOP")});
    for (size_t i = 0; i < whole->symbol_count; i++) {
      const std::string name = whole->symbols[i].name;
      if (!whole->symbols[i].is_global || std::strstr(file->text, name.c_str()) == nullptr) continue;
      EXPECT_EQ(Loaded(".globl main\nmain: .quad " + name).error(), "");
      count++;
    }
  }
  EXPECT_GT(count, 50U);
}

TEST_F(Link, GivesThreadLocalSymbolsTheirOffsets) {
  const std::string other = object("other.o", ".section .tdata\n.globl second\n.balign 4\nsecond: .long 7");
  const Loaded image = load({write("main.s", kStart + R"(
      .section .tbss; .balign 32; third: .zero 5
      .section .tdata; .byte 1; .Lfirst: .byte 2
      .data; table: .quad .Lfirst, second@tprel, third, __tdata_size, __tls_size, __tls_align, __tdata_start)"),
                             other});
  const uint64_t table = image.address("table"), start = image.read(table + 48);
  const uint64_t expected[] = {1, 4, 32, 8, 37, 32};
  for (size_t i = 0; i < std::size(expected); i++) EXPECT_EQ(image.read(table + 8 * i), expected[i]) << i;
  EXPECT_EQ(start % 32, 0U);
  EXPECT_EQ(image.read(start), 0x700000201U);
  EXPECT_THAT(Loaded(kStart + "ld.pcr [v], ->a0\n.section .tbss\nv: .zero 8").error(),
              HasSubstr("is thread-local"));
}

TEST_F(Link, FindsTheSymbolThatCoversAnAddress) {
  const Loaded image(
      "_start: .zero 4\ninner: .zero 4\n.size _start, 8\n.Lhidden: .zero 2\nbare: .zero 6\n.data\n.zero "
      "2\nd:");
  const auto name_at = [&](uint64_t address) {
    const lx_symbol* symbol = lx_image_symbol_at(&*image, address);
    return std::string(symbol != nullptr ? symbol->name : "");
  };
  EXPECT_EQ(name_at(0xFFFF), "");
  EXPECT_EQ(name_at(0x10006), "_start");
  EXPECT_EQ(name_at(0x1000F), "bare");
  EXPECT_EQ(name_at(0x11000), "");
}

}  // namespace
}  // namespace linxsim
