// The functions that see every retirement.
#pragma once

#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "modules/isa/interpreter/commit.h"

namespace linxsim {

class CommitObservers {
 public:
  using Observer = std::function<void(unsigned thread, uint64_t cycle, const lx_commit& commit)>;

  bool empty() const { return observers_.empty(); }

  int add(Observer observer) {
    observers_[next_key_] = std::move(observer);
    return next_key_++;
  }

  // An observer may remove itself or another, which then goes once all have seen the step.
  void remove(int key) {
    removed_.push_back(key);
    if (!notifying_) erase_removed();
  }

  // In the order in which they were added. Returns whether any has been removed meanwhile.
  bool notify(unsigned thread, uint64_t cycle, const lx_commit& commit) {
    notifying_ = true;
    for (const auto& [key, observer] : observers_) observer(thread, cycle, commit);
    notifying_ = false;
    if (removed_.empty()) return false;
    erase_removed();
    return true;
  }

 private:
  void erase_removed() {
    for (const int key : removed_) observers_.erase(key);
    removed_.clear();
  }

  std::map<int, Observer> observers_;
  std::vector<int> removed_;
  int next_key_ = 0;
  bool notifying_ = false;
};

}  // namespace linxsim
