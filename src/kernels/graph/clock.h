// The deadline that long kernels watch.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <stdexcept>

namespace crosscut {

// Safe to share among threads.
class Clock {
 public:
  // `poll` is called now and then from `expired`, and may throw: that is how Ctrl-C gets in.
  Clock(double seconds, void (*poll)()) : deadline_(now() + seconds), poll_(poll) {}

  bool expired() const {
    thread_local double next_poll = 0;
    const double time = now();
    if (time >= next_poll) {
      next_poll = time + kPollSeconds;
      poll_();
    }
    return *stopped_ || time >= deadline_;
  }

  double remaining() const { return *stopped_ ? 0 : std::max(deadline_ - now(), 0.0); }
  void stop() { *stopped_ = true; }

  // A clock that runs out after `seconds`, or with this one. Stopping either stops both.
  Clock within(double seconds) const {
    Clock shorter = *this;
    shorter.deadline_ = std::min(deadline_, now() + seconds);
    return shorter;
  }

 private:
  static constexpr double kPollSeconds = 0.05;

  static double now() {
    const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(elapsed).count();
  }

  double deadline_;
  void (*poll_)();
  std::shared_ptr<std::atomic<bool>> stopped_ = std::make_shared<std::atomic<bool>>(false);
};

// A kernel with no partial result to give just gives up, if its thread has a strict clock.
struct OutOfTime : std::runtime_error {
  OutOfTime() : std::runtime_error("the time limit has passed") {}
};

inline thread_local std::optional<Clock> strict_clock;

// In a loop, pass its counter: the clock is then read only now and then.
inline void checkpoint(int step = 0) {
  if (step % 2048 == 0 && strict_clock && strict_clock->expired()) throw OutOfTime();
}

}  // namespace crosscut
