// The deadline that long kernels watch.
#pragma once

#include <atomic>
#include <chrono>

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
    return stopped_ || time >= deadline_;
  }

  double remaining() const { return stopped_ ? 0 : deadline_ - now(); }
  void stop() { stopped_ = true; }

 private:
  static constexpr double kPollSeconds = 0.05;

  static double now() {
    const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(elapsed).count();
  }

  double deadline_;
  void (*poll_)();
  std::atomic<bool> stopped_ = false;
};

}  // namespace crosscut
