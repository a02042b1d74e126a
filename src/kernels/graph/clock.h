// The deadline that long kernels watch.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>

namespace crosscut {

// The one way in which a time-out travels: a step either completes or throws this.
struct OutOfTime : std::runtime_error {
  OutOfTime() : std::runtime_error("the time limit has passed") {}
};

// Safe to share among threads.
class Clock {
 public:
  // `poll` is called now and then from `expired`, and may throw: that is how Ctrl-C gets in.
  Clock(double seconds, void (*poll)()) : deadline_(now() + seconds), poll_(poll) {}

  // Throws once the time is up.
  void check() const {
    if (expired()) throw OutOfTime();
  }

  // Only for heuristics, whose result is valid whenever they stop.
  bool expired() const {
    thread_local double next_poll = 0;
    const double time = now();
    if (time >= next_poll) {
      next_poll = time + kPollSeconds;
      poll_();
    }
    if (*looks_left_ < kNever) --*looks_left_;
    return *looks_left_ <= 0 || time >= deadline_;
  }

  double remaining() const { return *looks_left_ <= 0 ? 0 : std::max(deadline_ - now(), 0.0); }

  // Runs out at once, or at the given look from now. With that, tests reach every time-out.
  void stop(std::int64_t look = 0) { *looks_left_ = look; }

  // A clock that runs out after `seconds`, or with this one. Stopping either stops both.
  Clock within(double seconds) const {
    Clock shorter = *this;
    shorter.deadline_ = std::min(deadline_, now() + seconds);
    return shorter;
  }

 private:
  static constexpr double kPollSeconds = 0.05;  // sooner than a user notices
  static constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

  static double now() {
    const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(elapsed).count();
  }

  double deadline_;
  void (*poll_)();
  using Count = std::atomic<std::int64_t>;
  std::shared_ptr<Count> looks_left_ = std::make_shared<Count>(kNever);
};

// Kernels that take no clock watch their thread's, if it has one.
inline thread_local std::optional<Clock> strict_clock;

// In a loop, pass its counter: the clock is then read only now and then.
inline void checkpoint(int step = 0) {
  constexpr int kStepsPerClockCheck = 2048;  // so that reading the clock costs little
  if (step % kStepsPerClockCheck == 0 && strict_clock) strict_clock->check();
}

}  // namespace crosscut
