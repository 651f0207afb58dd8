#include "team.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

namespace pysizing {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kPollEvery = std::chrono::milliseconds(50);
// A search has many rounds of well under a millisecond, and waking a thread takes a good part of
// that. So a waiting thread spins for a moment before it sleeps.
constexpr auto kSpinFor = std::chrono::microseconds(500);

}  // namespace

Team::Team(int threads, std::function<bool()> interrupted)
    : size_(std::max(threads, 1)), interrupted_(std::move(interrupted)) {}

Team::~Team() {
  {
    std::lock_guard<std::mutex> lock(mutex_);
    dismissed_ = true;
  }
  changed_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Team::for_each(std::size_t count, const Task& task) {
  task_ = &task;
  count_ = count;
  next_ = 0;
  {
    std::lock_guard<std::mutex> lock(mutex_);
    ++round_;
  }
  changed_.notify_all();
  hire(std::min<std::size_t>(size_, count));
  drain(0);
  ++round_;  // A helper that has not joined by now is not waited for.
  await([&] { return busy_ == 0; }, true);
  if (failure_) std::rethrow_exception(failure_);
  if (stopping_) throw Interrupted{};
}

void Team::checkpoint() {
  if (std::this_thread::get_id() == owner_) poll();
  if (stopping_.load(std::memory_order_relaxed)) throw Interrupted{};
}

void Team::hire(std::size_t workers) {
  try {
    while (helpers_.size() + 1 < workers) {
      helpers_.emplace_back(&Team::serve, this, static_cast<int>(helpers_.size()) + 1);
    }
  } catch (const std::system_error&) {
    // The system has no more threads to give. Those that we have will do the work.
  }
}

void Team::serve(int worker) {
  for (unsigned done = 0;;) {
    unsigned round = 0;
    await([&] { return dismissed_ || ((round = round_) % 2 == 1 && round != done); }, false);
    if (dismissed_) return;
    ++busy_;
    if (round_ == round) drain(worker);
    done = round;
    {
      std::lock_guard<std::mutex> lock(mutex_);
      --busy_;
    }
    changed_.notify_all();
  }
}

void Team::drain(int worker) {
  try {
    for (std::size_t index; (index = next_++) < count_;) {
      checkpoint();
      (*task_)(index, worker);
    }
  } catch (const Interrupted&) {
    // stopping_ is set, and for_each reports the cause.
  } catch (...) {
    std::lock_guard<std::mutex> lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
    stopping_ = true;
  }
}

void Team::poll() {
  if (!interrupted_ || stopping_ || Clock::now() - last_poll_ < kPollEvery) return;
  if (interrupted_()) stopping_ = true;
  last_poll_ = Clock::now();
}

template <class Ready>
void Team::await(Ready ready, bool polling) {
  for (const auto until = Clock::now() + kSpinFor; Clock::now() < until;) {
    if (ready()) return;
    std::this_thread::yield();
  }
  for (;;) {
    {
      std::unique_lock<std::mutex> lock(mutex_);
      if (changed_.wait_for(lock, kPollEvery, ready)) return;
    }
    if (polling) poll();
  }
}

}  // namespace pysizing
