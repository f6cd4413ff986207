// What a checkpoint holds, as plain data. Its strings are views of the machine or of the file.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "modules/isa/hart.h"

namespace linxsim::checkpoint {

struct Range {
  uint64_t base = 0, size = 0;
};

struct MemoryPiece {
  uint64_t address = 0;
  std::string_view bytes;
};

struct Segment {
  Range physical;
  uint64_t virtual_address = 0;
  unsigned flags = 0;
};

struct Symbol {
  std::string_view name;
  uint64_t address = 0, size = 0;
  bool is_function = false, is_global = false;
};

constexpr size_t kMaxHarts = 32;

struct Devices {
  bool uart_interrupt = false, in_region = false;
  uint64_t input_taken = 0;  // bytes of standard input
  uint32_t doorbells = 0;
  uint64_t masks[kMaxHarts] = {};
};

struct File {
  unsigned kind = 0, flags = 0;
  std::string_view path;
  uint64_t position = 0;
};

// Here and in a Mapping, `file` counts the process's files from 1.
struct FileSlot {
  int number = 0;
  size_t file = 0;
  bool close_on_exec = false;
};

struct Mapping {
  Range range;
  size_t file = 0;  // 0 if anonymous
  uint64_t offset = 0;
  bool writes_back = false;
};

struct SignalAction {
  int signal = 0;
  uint64_t words[3] = {};
};

struct ProcessState {
  uint64_t break_start = 0, break_now = 0, entropy = 0, signals_blocked = 0, signals_pending = 0;
  unsigned creation_mask = 0;
  std::string_view working_directory;
  std::vector<Range> occupied;
  std::vector<File> files;
  std::vector<FileSlot> descriptors;
  std::vector<Mapping> mappings;
  std::vector<SignalAction> actions;
};

// What a user's component has saved.
struct ComponentState {
  std::string_view key;
  unsigned core = 0;
  std::string_view bytes;
};

struct State {
  uint64_t time_ns = 0, cycle_counter = 0;
  std::vector<lx_hart> harts;
  std::vector<Range> ram;
  std::vector<MemoryPiece> memory;
  Devices devices;
  ProcessState process;
  uint64_t entry = 0;
  std::vector<Segment> segments;
  std::vector<Symbol> symbols;
  std::vector<ComponentState> components;
};

// Both throw Error. `state` keeps its value.
std::string encode(State& state);
State decode(std::string_view file);

}  // namespace linxsim::checkpoint
