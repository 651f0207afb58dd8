// The threads of one kernel call.
//
// A team lives only as long as the call that made it. Nothing is shared between calls, so the
// kernel is safe to call from several threads at once, and after a fork.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace pysizing {

// Thrown out of a team's work when the user has asked to stop.
struct Interrupted {};

class Team {
 public:
  using Task = std::function<void(std::size_t index, int worker)>;

  // `interrupted` is asked now and then, and only on the thread that made the team.
  explicit Team(int threads, std::function<bool()> interrupted = nullptr);
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  int size() const { return size_; }

  // Runs task(index, worker) for each index below `count`, and returns when all are done. The
  // worker is below size(), and runs one task at a time. A task's exception is thrown from here.
  // A task must not call for_each.
  void for_each(std::size_t count, const Task& task);

  // Throws Interrupted if the work should stop. It is called between tasks; a task that can run
  // for longer than a tenth of a second must also call it itself. It costs about 30 ns.
  void checkpoint();

 private:
  void hire(std::size_t workers);
  void serve(int worker);
  void drain(int worker);
  void poll();
  template <class Ready>
  void await(Ready ready, bool polling);

  const int size_;
  const std::function<bool()> interrupted_;
  const std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  std::vector<std::thread> helpers_;

  std::mutex mutex_;  // guards failure_, and orders the changes that changed_ announces
  std::condition_variable changed_;
  std::exception_ptr failure_;

  const Task* task_ = nullptr;
  std::size_t count_ = 0;
  std::atomic<std::size_t> next_{0};
  std::atomic<unsigned> round_{0};  // odd while helpers may join the current for_each
  std::atomic<int> busy_{0};        // helpers inside the current for_each
  std::atomic<bool> stopping_{false};
  std::atomic<bool> dismissed_{false};
};

}  // namespace pysizing
