// The part of a run that the counters cover: what follows the warm-up and, if firmware marks any, lies inside
// a region of interest.
#pragma once

#include "platform/tools/stats/reading.hpp"

namespace linxsim {

class Window {
 public:
  Window(Soc& soc, bool warm) : soc_(soc), opened_(Reading::of(soc)), closed_(opened_), warm_(warm) {
    discard();
  }

  bool is_open() const { return warm_ && inside_; }
  bool is_warm() const { return warm_; }
  unsigned regions() const { return regions_; }

  void end_warm_up() { change(true, inside_); }

  // True if it is the first region's beginning, which discards what came before.
  bool mark(bool inside) {
    const bool first = inside && regions_ == 0;
    regions_ += first || (inside && !inside_);
    change(warm_, inside);
    if (first) discard();
    return first;
  }

  Reading counters() const {
    Reading sum = closed_;
    if (is_open()) (sum += Reading::of(soc_)) -= opened_;
    return sum;
  }

 private:
  void change(bool warm, bool inside) {
    closed_ = counters();
    opened_ = Reading::of(soc_);
    warm_ = warm;
    inside_ = inside;
  }

  void discard() {
    closed_ = opened_;
    closed_ -= opened_;
  }

  Soc& soc_;
  Reading opened_, closed_;  // when it last opened, and the sum of the stretches before
  bool warm_, inside_ = true;
  unsigned regions_ = 0;
};

}  // namespace linxsim
