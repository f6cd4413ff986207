#include <elf.h>
#include <sys/stat.h>

#include <functional>

#include "tests/sw/tools/support.hpp"

namespace linxsim {
namespace {

class Files : public InFolder {
 protected:
  static std::string text_of(const std::string& path, size_t limit = 100) {
    lx_contents contents;
    lx_error error;
    if (!lx_read_text_file(path.c_str(), limit, &contents, &error)) return error.text;
    std::string text(contents.data, contents.size);
    lx_contents_free(&contents);
    return text;
  }

  static std::string listing_of(const char* path) {
    lx_error error;
    FILE* out = std::fopen("listing.s", "w");
    EXPECT_TRUE(lx_disassemble_files(&path, 1, nullptr, out, &error)) << error.text;
    std::fclose(out);
    return read("listing.s");
  }
};

TEST_F(Files, TextReadsTheSameInEveryEncoding) {
  for (const std::string& bytes :
       {"ab\nc\n"s,
        "\xEF\xBB\xBF"
        "ab\r\nc\r\n"s,
        "ab\rc\r"s,
        "\xFF\xFE"
        "a\0b\0\r\0\n\0c\0\n\0"s,
        "\xFE\xFF\0a\0b\0\n\0c\0\n"s, "a\0b\0\n\0c\0\n\0"s, "\0a\0b\0\n\0c\0\n"s}) {
    EXPECT_EQ(text_of(write("t", bytes)), "ab\nc\n");
  }
  EXPECT_EQ(text_of(write("t", "\xFF\xFE\xE9\0\xAC\x20\x3D\xD8\x00\xDE"s)), "\u00E9\u20AC\U0001F600");
}

TEST_F(Files, WhatIsNoTextIsRefusedByName) {
  EXPECT_EQ(text_of("none"), "none: cannot open: No such file or directory");
  EXPECT_EQ(text_of("."), ".: is a directory, not a file");
  EXPECT_EQ(text_of(write("t", "abc"), 2), "t: larger than the limit of 2 bytes");
  EXPECT_EQ(text_of("/dev/zero"), "/dev/zero: larger than the limit of 100 bytes");
  EXPECT_EQ(text_of(write("t", "one\ntwo\0\0 and more"s)), "t: not a text file: NUL character in line 2");
  EXPECT_THAT(text_of(write("t", "\xFF\xFE\x3D\xD8")), HasSubstr("invalid UTF-16"));
  ASSERT_EQ(mkfifo("pipe", 0600), 0);
  EXPECT_EQ(text_of("pipe"), "pipe: is a pipe that nothing writes to");
}

TEST_F(Files, AnOutputReplacesTheOldFileOnlyOnCommit) {
  lx_output output;
  lx_error error;
  std::filesystem::create_symlink(write("real", "old"), "link");
  ASSERT_TRUE(lx_output_open(&output, "link", &error));
  std::fputs("half", output.stream);
  std::fflush(output.stream);
  lx_output_abandon(&output);
  EXPECT_EQ(read("real"), "old");
  EXPECT_TRUE(lx_write_file("link", "new", 3, &error));
  EXPECT_EQ(read("real"), "new");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator("."), {}), 2);
  EXPECT_FALSE(lx_write_file("no/folder", "x", 1, &error));
  EXPECT_STREQ(error.text, "no/folder: cannot write: No such file or directory");
  EXPECT_FALSE(lx_write_file("/dev/full", "x", 1, &error));
  EXPECT_STREQ(error.text, "/dev/full: cannot write: No space left on device");
}

TEST_F(Files, MemhRunsAreJoinedAndTheLaterByteWins) {
  const Loaded image = load({write("image", "# c\n@10002 c D\n@20000\nff // c\n@0x10000 0a 0B\n@10003 e")});
  EXPECT_TRUE(image->is_memh);
  EXPECT_EQ(image->entry, 0x10000U);
  EXPECT_EQ(image.segment(0), "\x0A\x0B\x0C\x0E");
  EXPECT_EQ(image->segments[1].address, 0x20000U);
}

TEST_F(Files, BadMemhNamesTheLineAndToken) {
  const std::pair<const char*, const char*> cases[] = {
      {"@10000\n00 zz", "a.memh:2:4: 'zz' is not one hexadecimal byte"},
      {"@10000\n1234", "a.memh:2:1: '1234' is not one hexadecimal byte"},
      {"00", "a.memh:1:1: '00' comes before the first @address"},
      {"@", "a.memh:1:1: '@' is not a 64-bit"},
      {"@10000000000000000", "is not a 64-bit"},
      {"@ffffffffffffffff 00", "a.memh:1:19: '00' lies beyond the address space"},
      {"@0", "holds no bytes"},
      {"@20000 00", "give one with --entry"},
  };
  for (const auto& [text, expected] : cases)
    EXPECT_THAT(load({write("a.memh", text)}).error(), HasSubstr(expected));
}

// An executable laid out by hand: one segment with the headers and 16 bytes of code, and a spare header.
struct Executable {
  Elf64_Ehdr header{{ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
                    ET_EXEC,
                    233,
                    EV_CURRENT,
                    0x400B0,
                    64,
                    0,
                    0,
                    64,
                    56,
                    2,
                    0,
                    0,
                    0};
  Elf64_Phdr first{PT_LOAD, PF_R | PF_X, 0, 0x40000, 0x40000, 192, 0x1800, 0x1000};
  Elf64_Phdr second{PT_LOAD, PF_R, 0x9999, 0x40010, 0x40010, 0, 0, 0x1000};
  Elf64_Dyn code{DT_NEEDED, {1}};

  std::string bytes() const { return {reinterpret_cast<const char*>(this), sizeof *this}; }
};

TEST_F(Files, AnExecutableKeepsItsZeroFillAndSkipsEmptySegments) {
  const Loaded image = load({write("program", Executable{}.bytes())});
  ASSERT_EQ(image->segment_count, 1U);
  EXPECT_EQ(image->segments[0].size, 192U);
  EXPECT_EQ(image->segments[0].memory_size, 0x1800U);
  EXPECT_EQ(image->entry, 0x400B0U);
  EXPECT_EQ(image->program_headers, 0x40040U);
  EXPECT_EQ(image->program_header_count, 2U);
  EXPECT_EQ(image->break_start, 0x42000U);
}

TEST_F(Files, SegmentsGoToTheirLoadAddress) {
  Executable file;
  file.first.p_paddr = 0x90000;
  const Loaded image = load({write("program", file.bytes())});
  EXPECT_EQ(image->segments[0].address, 0x90000U);
  EXPECT_EQ(image->entry, 0x900B0U);
}

TEST_F(Files, AStaticPieMovesOffAddressZero) {
  Executable file;
  file.header.e_type = ET_DYN;
  file.header.e_entry = 0xB0;
  file.first.p_vaddr = file.first.p_paddr = 0;
  EXPECT_EQ(load({write("program", file.bytes())})->entry, 0x100B0U);
  lx_image_options options{};
  options.base = 0x500000;
  EXPECT_EQ(load({"program"}, options)->program_headers, 0x500040U);
}

TEST_F(Files, BadExecutablesNameTheFileAndCause) {
  const std::pair<std::function<void(Executable&)>, const char*> cases[] = {
      {[](auto& f) { f.header.e_ident[1] = 'X'; }, "not an ELF file"},
      {[](auto& f) { f.header.e_ident[EI_CLASS] = ELFCLASS32; }, "32-bit"},
      {[](auto& f) { f.header.e_ident[EI_DATA] = ELFDATA2MSB; }, "big-endian"},
      {[](auto& f) { f.header.e_machine = EM_X86_64; }, "for x86-64 (machine 62), not for LinxISA"},
      {[](auto& f) { f.header.e_type = ET_CORE; }, "neither an executable nor an object"},
      {[](auto& f) { f.header.e_phnum = 0; }, "no segment to load"},
      {[](auto& f) { f.header.e_phoff = UINT64_MAX - 7; }, "truncated"},
      {[](auto& f) { f.header.e_entry = 0x41000; }, "entry point 0x41000 holds no code"},
      {[](auto& f) { f.first.p_memsz = 8; }, "more bytes in the file than in memory"},
      {[](auto& f) { f.first.p_memsz = 1ULL << 50; }, "larger than the limit"},
      {[](auto& f) { f.first.p_paddr = UINT64_MAX - 8; }, "wraps around"},
      {[](auto& f) { f.second.p_memsz = 1; }, "overlap"},
      {[](auto& f) { f.second = {PT_DYNAMIC, 0, 176, 0, 0, 16, 16, 8}; }, "needs a shared library"},
  };
  for (const auto& [damage, expected] : cases) {
    Executable file;
    damage(file);
    EXPECT_THAT(load({write("program", file.bytes())}).error(),
                AllOf(StartsWith("program: "), HasSubstr(expected)));
  }
}

TEST_F(Files, EveryTruncationIsRefused) {
  for (const std::string& whole : {Executable{}.bytes(), read(object("a.o", "_start: .quad _start"))}) {
    for (size_t size = 1; size < whole.size(); size++) {
      EXPECT_THAT(load({write("cut", whole.substr(0, size))}).error(), StartsWith("cut: truncated")) << size;
    }
  }
}

TEST_F(Files, OtherFilesAreNotMistakenForPrograms) {
  EXPECT_EQ(load({write("empty", "")}).error(), "empty: the file is empty");
  EXPECT_EQ(load({write("a.elf", "hello")}).error(), "a.elf: not an ELF file");
  EXPECT_THAT(load({write("notes", "hello world")}).error(), HasSubstr("not an ELF file"));
  EXPECT_THAT(load({write("picture", "\x89PNG\r\n\x1A\n\0\0\0\rIHDR"s)}).error(),
              HasSubstr("not an ELF file"));
}

TEST_F(Files, DataLoadsBesideAProgramButNotOverIt) {
  write("a.s", "_start: C.BSTOP");
  const Loaded image = load({"a.s", write("data.memh", "@80000 2a")});
  EXPECT_FALSE(image->is_memh);
  EXPECT_EQ(image.read(0x80000, 1), 42U);
  EXPECT_THAT(load({"a.s", write("clash.memh", "@10001 00")}).error(),
              StartsWith("a.s, clash.memh: the segments"));
}

TEST_F(Files, TheDemoSurvivesWritingLoadingAndDisassembly) {
  const Loaded linked{std::string(lx_demo_source())};
  lx_error error;
  ASSERT_TRUE(lx_image_write_elf(&*linked, "demo", &error)) << error.text;
  const Loaded loaded = load({"demo"});
  ASSERT_EQ(loaded->segment_count, linked->segment_count);
  for (size_t i = 0; i < linked->segment_count; i++) EXPECT_TRUE(loaded.segment(i) == linked.segment(i));
  EXPECT_EQ(loaded->entry, linked->entry);
  EXPECT_EQ(loaded->break_start, linked->break_start);
  EXPECT_EQ(loaded.address("main"), linked.address("main"));
  EXPECT_THAT(listing_of("demo"), AllOf(HasSubstr("\nmain:\n"), HasSubstr("<main>"), HasSubstr("FENTRY")));
  EXPECT_TRUE(load({"listing.s"}).segment(0) == linked.segment(0));
}

TEST_F(Files, AnyBytesDisassembleToSourceThatGivesThemBack) {
  std::string source = "_start:\n";
  uint64_t state = 1;
  for (int i = 0; i < 3000; i++) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    source += ".long " + std::to_string(state >> 32) + "\n";
  }
  write("random.s", source + ".byte 1\n\"odd name\": .byte 2, 3");
  listing_of("random.s");
  EXPECT_TRUE(load({"listing.s"}).segment(0) == load({"random.s"}).segment(0));
}

TEST_F(Files, AnObjectsListingNamesItsUndefinedSymbols) {
  EXPECT_THAT(listing_of(object("a.o", "f: BSTART CALL, elsewhere").c_str()), HasSubstr("<elsewhere>"));
  EXPECT_THAT(listing_of(object("b.o", "addtpc x + 4, ->u\naddi u#1, x + 4, ->a0").c_str()),
              HasSubstr("<x+0x4>"));
}

}  // namespace
}  // namespace linxsim
