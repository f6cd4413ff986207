// Random programs, drawn from the whole opcode table, under random budgets.
#include <random>

#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/table/table.h"
#include "tests/modules/fast/twins.hpp"

namespace linxsim::test {
namespace {

constexpr unsigned kBlocks = 120;
constexpr uint64_t kHandler = 0x1F000;

class RandomProgram {
 public:
  RandomProgram(std::mt19937_64& random, FlatHost& host) : random_(random), host_(host) {
    for (unsigned form = 0; form < lx_form_count(); ++form) {
      lx_insn insn;
      lx_decode(lx_forms[form].match, 0, &insn);
      if (insn.role != LX_ROLE_PAYLOAD || insn.length == 8 || insn.ops[0].action == LX_DO_JUMP) continue;
      (insn.ops[0].action >= LX_DO_ATOMIC ? rare_ : common_).push_back(form);
      if (insn.ops[0].action == LX_DO_CONDITION) conditions_.push_back(form);
    }
    // The same draws give the same layout, so the first pass finds the addresses for the second.
    starts.assign(kBlocks, FlatHost::kEntry);
    const std::mt19937_64 beginning = random_;
    write_blocks();
    random_ = beginning;
    write_blocks();
  }

  std::vector<uint64_t> starts;

 private:
  uint64_t below(uint64_t bound) { return random_() % bound; }
  std::string label() { return std::to_string(starts[below(kBlocks)]); }
  std::string gpr() { return "r" + std::to_string(2 + below(22)); }
  void put(const std::vector<std::string>& lines) { at_ = host_.assemble(at_, lines); }

  void put_one_of(const std::vector<unsigned>& forms) {
    const lx_form& form = lx_forms[forms[below(forms.size())]];
    const unsigned length = lx_insn_length(static_cast<uint16_t>(form.match));
    const uint64_t operands = random_() & (below(2) ? random_() : UINT64_MAX);
    host_.poke(at_, form.match | (operands & ~form.layout->mask), length);
    at_ += length;
  }

  // Neighbours that the translator joins, over so few registers that they overlap in every way.
  void put_idiom() {
    const auto few = [&] { return "a" + std::to_string(below(3)); };
    const auto binary = [&](const std::string& name) {
      return name + " " + few() + ", " + few() + ", ->" + few();
    };
    put({"addi zero, " + std::to_string(below(70)) + ", ->" + few()});
    if (below(2)) return put({binary("sll"), binary(below(2) ? "srl" : "sra")});
    if (below(2)) return put({(below(2) ? "setc.ne " : "setc.ltu ") + few() + ", " + few()});
    put({below(2) ? binary("add") : "csel " + few() + ", " + few() + ", " + few() + ", ->" + few()});
  }

  void put_payload() {
    for (uint64_t count = below(40) ? below(7) : 300; count > 0; --count) {
      if (below(8)) {
        put_one_of(below(40) ? common_ : rare_);
      } else {
        put_idiom();
      }
    }
  }

  void put_address(const std::string& destination) { put({"hl.lui " + label() + ", ->" + destination}); }

  void put_template() {
    const std::string range = " [" + (below(2) ? "ra" : gpr()) + " ~ " + gpr() + "], sp!, 256";
    const uint64_t kind = below(6);
    if (kind < 3) return put({(kind ? "fentry" : "fexit") + range});
    if (kind == 3) {
      put({"bstart.std fall", "hl.lui " + std::to_string(below(below(4) ? 40 : 9000)) + ", ->a2"});
      return put({below(2) ? "mcopy [a0, a1, a2]" : "mset [a0, a1, a2]"});
    }
    put({"bstart.std fall"});
    put_address("ra");
    put({"fentry" + range, (kind == 4 ? "fret.stk" : "fret.ra") + range});
  }

  void put_indirect_block() {
    const std::string holder = gpr();
    put({below(2) ? "bstart.std ind" : "bstart.std ret"});
    put_address(holder);
    if (below(20)) put({"setc.tgt " + holder});
    put_payload();
  }

  void put_block() {
    const uint64_t kind = below(16);
    if (kind < 2) return put_template();
    if (kind == 2) return put_indirect_block();
    if (kind == 3) put({"bstart.std call, " + label(), "hl.setret " + label() + ", ->ra"});
    if (kind == 4) put({"bstart.std direct, " + label()});
    if (kind == 5) put({"bstart.sys fall, " + label()});
    if (kind > 5) put({kind < 9 ? "bstart.std fall" : "bstart.std cond, " + label()});
    put_payload();
    if (kind >= 9) put_one_of(conditions_);
    if (!below(3)) put_payload();
    if (!below(4)) put({"c.bstop"});
  }

  void write_blocks() {
    at_ = FlatHost::kEntry;
    for (uint64_t& start : starts) {
      start = at_;
      put_block();
    }
    put({"bstart.std direct, " + label(), "c.bstop"});
  }

  std::mt19937_64& random_;
  FlatHost& host_;
  std::vector<unsigned> common_, rare_, conditions_;
  uint64_t at_ = 0;
};

// Every canonical address reaches one of 512 pages with random rights. Where they fall on it, the code is
// itself.
void map_everything(Machine& machine, uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto table = [](uint64_t level) { return Machine::kTables + level * LX_PAGE_BYTES; };
  for (uint64_t index = 0; index < 512; ++index) {
    for (uint64_t level = 0; level < 3; ++level) machine.poke(table(level) + 8 * index, table(level + 1) | 3);
    const uint64_t page = index * LX_PAGE_BYTES;
    const uint64_t rights = (kRead | kWrite | kUser) & ~(random() % 8 ? 0 : random());
    const uint64_t data = (Machine::kData + (random() % Machine::kDataBytes & -LX_PAGE_BYTES)) | rights;
    const bool is_code = page >= Machine::kEntry && page < Machine::kCodeEnd;
    machine.poke(table(3) + 8 * index, kPage | (is_code ? page | kRead | kExecute | kUser : data));
  }
  machine.hart.system.mmu.ttbr0 = machine.hart.system.mmu.ttbr1 = table(0);
  machine.hart.system.translating = true;
}

class RandomPrograms : public Twins, public ::testing::WithParamInterface<int> {
 protected:
  void restart(const std::vector<uint64_t>& starts) {
    const uint64_t pc = starts[random() % starts.size()];
    const uint64_t ring = random() % 3;
    both([&](Machine& machine) {
      machine.hart.run_state = LX_HART_RUNNING;
      machine.hart.pc = pc;
      machine.hart.block.phase = LX_PHASE_ENTRY;
      machine.hart.system.cstate = ring;
    });
    for (unsigned slot = 1; slot < LX_REG_SCRATCH; ++slot) {
      const uint64_t value = random() >> (random() % 4 ? 40 : random() % 64);
      both([&](Machine& machine) { machine.hart.slots[slot] = value; });
    }
  }

  std::mt19937_64 random{static_cast<uint64_t>(GetParam())};
};

TEST_P(RandomPrograms, LeaveTheStateThatSingleStepsLeave) {
  const RandomProgram program(random, fast);
  reference.memory = fast.memory;
  for (uint64_t at = 0; at < Machine::kDataBytes; at += 8) {
    const uint64_t value = random() >> (random() % 64);
    both([&](Machine& machine) { machine.poke(Machine::kData + at, value); });
  }
  if (GetParam() & 1) both([&](Machine& machine) { map_everything(machine, GetParam()); });
  if (GetParam() & 2) {
    // A handler that skips four bytes, which resumes in the middle of blocks and of instructions.
    assemble(kHandler, {"bstart.sys fall", "hl.ssrget EBARG_TPC_ACR1, ->t", "addi t#1, 4, ->t",
                        "hl.ssrset t#1, EBARG_TPC_ACR1", "acre 1"});
    both([](Machine& machine) { machine.hart.system.banks[LX_RING_KERNEL].evbase = kHandler; });
  }
  for (int round = 0; round < 4000 && !HasFailure(); ++round) {
    if (fast.hart.run_state != LX_HART_RUNNING || random() % 16 == 0) restart(program.starts);
    if (random() % 64 == 0) lx_fast_forget_mappings(fast.core);
    if (random() % 64 == 0) lx_fast_forget_write_mappings(fast.core);
    fast.device_yields = random() % 2;
    run(1 + random() % (random() % 4 ? 600 : 12));
  }
  EXPECT_GT(fast.hart.instructions, 10000U);
  EXPECT_LT(fast.reads, reference.reads * 3 / 4) << "threaded code should have done most of the loads";
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomPrograms, ::testing::Range(0, 16));

}  // namespace
}  // namespace linxsim::test
