#include "threads.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

#include "denormals.h"

namespace phalanx {
namespace {

constexpr double leastSharedMultiplications = 2e6;

// Long enough to bridge the JavaScript between two layers, and short enough to leave a simulator its core.
constexpr std::chrono::microseconds spinTime{200};

class Pool {
 public:
  ~Pool() { resize(0); }

  size_t size() const { return workers.size(); }

  void resize(size_t count) {
    if (count == workers.size()) return;
    announce([&] { stopping = true; });
    for (std::thread& worker : workers) worker.join();
    workers.clear();
    stopping = false;
    while (workers.size() < count) workers.emplace_back([this] { serve(); });
  }

  // The caller works too, and waits only for tasks that were begun, never for a worker to wake.
  void run(Size count, Task task, const void* context) {
    job = {count, task, context};
    unfinished = count;
    announce([&] { unclaimed = count; });
    work();
    while (unfinished > 0) std::this_thread::yield();
    if (outOfMemory.exchange(false)) throw std::bad_alloc();
  }

 private:
  template <class Change>
  void announce(Change change) {
    {
      std::lock_guard<std::mutex> lock(mutex);
      change();
    }
    changed.notify_all();
  }

  void work() {
    for (Size left = unclaimed; left > 0; left = unclaimed) {
      if (!unclaimed.compare_exchange_weak(left, left - 1)) continue;
      // `job` is read only after the claim, and cannot change until the claimed task has finished.
      try {
        job.task(job.context, job.count - left);
      } catch (const std::bad_alloc&) {
        outOfMemory = true;
      }
      unfinished--;
    }
  }

  void serve() {
    const FlushDenormals flush;
    const auto isCalled = [this] { return unclaimed > 0 || stopping; };
    while (!stopping) {
      work();
      const auto bedtime = std::chrono::steady_clock::now() + spinTime;
      while (!isCalled() && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
      if (isCalled()) continue;
      std::unique_lock<std::mutex> lock(mutex);
      changed.wait(lock, isCalled);
    }
  }

  struct {
    Size count;
    Task task;
    const void* context;
  } job{};
  std::atomic<Size> unclaimed{0}, unfinished{0};
  std::atomic<bool> stopping{false}, outOfMemory{false};
  std::mutex mutex;
  std::condition_variable changed;
  std::vector<std::thread> workers;
};

// Node's worker threads share this library, so each has a pool of its own.
thread_local Pool pool;

}  // namespace

void setThreads(Size count) { pool.resize(count - 1); }

void runTasks(Size count, double multiplications, Task task, const void* context) {
  if (count > 1 && multiplications >= leastSharedMultiplications && pool.size() > 0) {
    pool.run(count, task, context);
  } else {
    for (Size index = 0; index < count; index++) task(context, index);
  }
}

}  // namespace phalanx
