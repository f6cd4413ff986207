// A wire for what may come several times at one instant, such as snoops. The items stand in a log, and a
// signal carries its length. Readers take them a delta cycle later, so before the next tick.
#pragma once

#include <cstdint>
#include <systemc>
#include <vector>

namespace linxsim {

template <class Item>
class Log {
 public:
  using Length = sc_core::sc_signal<uint64_t, sc_core::SC_UNCHECKED_WRITERS>;

  explicit Log(const char* name) : length(name) {}

  void append(const Item& item) {
    const uint64_t delta = sc_core::sc_delta_count();
    if (delta > appended_in_ + kDeltasToBeRead) {
      first_ = end_;
      items_.clear();
    }
    appended_in_ = delta;
    items_.push_back(item);
    length.write(++end_);
  }

  // Whether an item of this very delta cycle is still on its way.
  bool in_flight() const { return end_ != length.Length::read(); }
  const Item& at(uint64_t position) const { return items_[position - first_]; }

  Length length;

 private:
  static constexpr uint64_t kDeltasToBeRead = 2;

  std::vector<Item> items_;
  uint64_t first_ = 0, end_ = 0, appended_in_ = 0;
};

// A unit's process is sensitive to this port, and calls take().
template <class Item>
class LogIn : public sc_core::sc_in<uint64_t> {
 public:
  using sc_in::sc_in;

  void operator()(Log<Item>& log) {
    log_ = &log;
    bind(log.length);
  }

  template <class Reader>
  void take(Reader reader) {
    for (; next_ != read(); ++next_) reader(log_->at(next_));
  }

  bool in_flight() const { return log_->in_flight(); }

 private:
  const Log<Item>* log_ = nullptr;
  uint64_t next_ = 0;
};

}  // namespace linxsim
