// A priority queue for items that mostly arrive in order. Those take constant time, and the rest go to a
// heap.
#pragma once

#include <cstddef>
#include <functional>
#include <queue>
#include <vector>

namespace linxsim {

template <class Item>
class LeastFirst {
 public:
  bool empty() const { return size_ == 0; }
  size_t size() const { return size_; }
  const Item& top() const { return top_is_late() ? late_.top() : in_order_[first_]; }

  void push(Item item) {
    ++size_;
    if (!in_order_.empty() && in_order_.back() > item) {
      late_.push(Item(item));
    } else {
      in_order_.emplace_back() = item;  // push_back would copy it through the stack, which stalls the host
    }
  }

  void pop() {
    --size_;
    if (top_is_late()) return late_.pop();
    if (2 * ++first_ < in_order_.size()) return;
    in_order_.erase(in_order_.begin(), in_order_.begin() + static_cast<std::ptrdiff_t>(first_));
    first_ = 0;
  }

 private:
  // A late item is less than the last of `in_order_`, so that is never empty while there is one.
  bool top_is_late() const { return !late_.empty() && in_order_[first_] > late_.top(); }

  std::vector<Item> in_order_;  // those before `first_` have been popped
  size_t first_ = 0, size_ = 0;
  std::priority_queue<Item, std::vector<Item>, std::greater<>> late_;
};

}  // namespace linxsim
