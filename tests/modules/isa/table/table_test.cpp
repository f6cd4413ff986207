// The opcode table against itself and against the ISA catalog.
#include "modules/isa/table/table.h"

#include <algorithm>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <random>
#include <set>

#include "modules/isa/interpreter/compute.h"
#include "tests/modules/isa/support.hpp"

namespace linxsim::isa_test {
namespace {

using nlohmann::json;

uint64_t bits_of(const lx_operand& operand) { return lx_insert_field(&operand, 0, -1); }

// Their bits decode as other forms.
bool is_shadowed(const lx_form& form) {
  const std::string name = form.mnemonic;
  return name == "bstart.call" || name == "hl.bstart.call" || name == "bstart.par";
}

uint64_t unprinted_bits(const lx_form& form) {
  const std::string syntax = form.layout->syntax;
  uint64_t all = 0, printed = 0;
  for (const lx_operand* operand = form.layout->operands; operand->role; ++operand) {
    all |= bits_of(*operand);
    if (operand->role == 'z' || syntax.find({'$', operand->role}) != std::string::npos)
      printed |= bits_of(*operand);
  }
  return all & ~printed & ~form.layout->mask;
}

TEST(Table, IsSortedForTheBinarySearch) {
  EXPECT_TRUE(std::is_sorted(lx_forms, lx_forms + lx_form_count(), [](const lx_form& a, const lx_form& b) {
    return lx_major_opcode(a.match) < lx_major_opcode(b.match);
  }));
}

// Only reserved and ignored fields are lost in print, and they are here set to zero.
TEST(Table, EveryFormSurvivesPrintAssembleAndDecode) {
  std::mt19937_64 random(1);
  for (unsigned index = 0; index < lx_form_count(); ++index) {
    const lx_form& form = lx_forms[index];
    if (is_shadowed(form)) continue;
    const uint64_t free =
        lx_low_bits(~form.layout->mask & ~unprinted_bits(form), 8 * lx_insn_length(form.match));
    unsigned decoded_as_itself = 0;
    for (int trial = 0; trial < 200; ++trial) {
      const uint64_t sparse = trial % 2 ? random() : UINT64_MAX;
      const uint64_t bits = form.match | (free & (trial == 0   ? 0
                                                  : trial == 2 ? UINT64_MAX
                                                               : random() & sparse));
      if (decode(bits).form != index) continue;
      ++decoded_as_itself;
      const std::string text = print(bits);
      const uint64_t again = assemble(text);
      ASSERT_EQ(decode(again).form, index) << text;
      ASSERT_EQ(print(again), text);
      // A SETC constant has several encodings.
      if (!lx_find_operand(&form, 'z')) {
        ASSERT_EQ(again, bits) << text;
      }
    }
    EXPECT_GT(decoded_as_itself, 50U) << form.mnemonic;
  }
}

TEST(Table, AnyBitsDecodeAndPrint) {
  std::mt19937_64 random(2);
  for (uint64_t halfword = 0; halfword <= UINT16_MAX; ++halfword) {
    const uint64_t sparse = random();
    const lx_insn insn = decode((random() & sparse) << 16 | halfword);
    ASSERT_EQ(insn.raw, lx_low_bits(insn.raw, 8 * insn.length));
    ASSERT_EQ(insn.form == LX_FORM_NONE, print(insn.raw).rfind(".2byte", 0) == 0);
    ASSERT_TRUE(insn.form != LX_FORM_NONE || insn.ops[0].code == LX_OP_ILLEGAL);
  }
}

// The catalog gives a 64-bit form as two words.
uint64_t joined(const json& parts, const char* key) {
  uint64_t value = 0;
  for (size_t i = 0; i < parts.size(); ++i)
    value |= std::stoull(parts[i][key].get<std::string>(), nullptr, 16) << 32 * i;
  return value;
}

const lx_form* find_in_table(const json& entry) {
  std::string name = entry["mnemonic"];
  for (char& c : name) c = c == ' ' ? '.' : static_cast<char>(std::tolower(c));
  const json& parts = entry["encoding"]["parts"];
  const uint64_t match = joined(parts, "match"), mask = joined(parts, "mask");
  for (const lx_form* form = lx_forms; form < lx_forms + lx_form_count(); ++form) {
    if (form->match == match && form->layout->mask == mask && name == form->mnemonic) return form;
  }
  return nullptr;
}

// Each field's instruction bits, from the value's lowest up.
using Fields = std::map<std::string, std::vector<int>>;

Fields fields_of(const json& entry, std::set<std::string>& signed_fields) {
  std::map<std::string, std::map<int, int>> placed;
  for (const json& part : entry["encoding"]["parts"]) {
    for (const json& field : part["fields"]) {
      std::string name = field["name"];
      name = name.substr(0, name.find('='));
      if (field["signed"] == true) signed_fields.insert(name);
      for (const json& piece : field["pieces"]) {
        for (int bit = 0; bit < piece["width"].get<int>(); ++bit) {
          placed[name][piece.value("value_lsb", 0) + bit] =
              32 * part["index"].get<int>() + piece["insn_lsb"].get<int>() + bit;
        }
      }
    }
  }
  Fields fields;
  for (const auto& [name, bits] : placed) {
    for (const auto& bit : bits) fields[name].push_back(bit.second);
  }
  return fields;
}

Fields fields_of(const lx_form& form, std::set<std::string>& signed_fields) {
  Fields fields;
  for (const lx_operand* operand = form.layout->operands; operand->role; ++operand) {
    if (!operand->name) continue;
    // The catalog calls a field signed only when its name says so.
    if (operand->is_signed && operand->name[0] == 's') signed_fields.insert(operand->name);
    for (unsigned bit = 0; bit < lx_operand_width(operand); ++bit) {
      fields[operand->name].push_back(__builtin_ctzll(lx_insert_field(operand, 0, int64_t{1} << bit)));
    }
  }
  return fields;
}

bool class_agrees(const lx_form& form, const std::string& kind, int length_bits) {
  if (length_bits == 64) return form.code == LX_OP_ILLEGAL;
  switch (form.issue_class) {
    case LX_CLASS_BOUNDARY: return kind == "BBD" || kind == "CMD";
    case LX_CLASS_BRU: return kind == "BRU";
    case LX_CLASS_AGU: return kind == (form.action == LX_DO_ATOMIC ? "AMO" : "AGU");
    case LX_CLASS_FSU:
    case LX_CLASS_FSU_DIVIDE: return kind == "FSU";
    case LX_CLASS_SYS: return kind == "SYS";
    case LX_CLASS_CMD: return kind == "CMD";
    default: return kind == "ALU";
  }
}

TEST(Table, AgreesWithTheCatalog) {
  const char* folder = std::getenv("LINXSIM_DATA_DIR");
  if (!folder) GTEST_SKIP() << "LINXSIM_DATA_DIR is not set";
  const json catalog = json::parse(std::ifstream(std::string(folder) + "/linxisa-v0.4.json"));
  std::set<const lx_form*> seen;
  for (const json& entry : catalog["instructions"]) {
    SCOPED_TRACE(entry["asm"].get<std::string>());
    const lx_form* form = find_in_table(entry);
    ASSERT_NE(form, nullptr);
    seen.insert(form);
    std::set<std::string> signed_here, signed_there;
    EXPECT_EQ(fields_of(*form, signed_here), fields_of(entry, signed_there));
    EXPECT_EQ(signed_here, signed_there);
    EXPECT_TRUE(class_agrees(*form, entry["uop_big_kind"], entry["length_bits"]));
  }
  EXPECT_EQ(seen.size(), 740U);
  EXPECT_EQ(lx_form_count(), 740U);
}

TEST(Table, GivesFieldsByName) {
  const uint64_t bits = assemble("v.swi.brg vu#2.uh, [ri1, lc0<<2, -8]");
  const unsigned form = lx_find_form(bits);
  EXPECT_STREQ(lx_form_mnemonic(form), "v.swi.brg");
  EXPECT_EQ(lx_field(form, bits, "SrcL"), 0b0'10'00'01001);
  EXPECT_EQ(lx_field(form, bits, "SrcR"), 0b0'00'01'00001);
  EXPECT_EQ(lx_field(form, bits, "simm24"), -2);
  EXPECT_EQ(lx_field(form, bits, "C"), 1);
  int64_t value = 7;
  EXPECT_FALSE(lx_form_field(form, bits, "RegDst", &value));
  EXPECT_FALSE(lx_form_field(LX_FORM_NONE, bits, "SrcL", &value));
  EXPECT_EQ(value, 7);
}

}  // namespace
}  // namespace linxsim::isa_test
