// A pool of helper threads for each JavaScript thread. Work is cut into chunks whose bounds depend
// only on the problem, so results have the same bits on any number of threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "binding.h"

#if defined(__x86_64__)
#include <xmmintrin.h>

// Decayed weights and saturated gates reach subnormal values, which x86 computes in microcode.
class FlushSubnormals {
  unsigned saved = _mm_getcsr();

 public:
  FlushSubnormals() { _mm_setcsr(saved | 0x8040); }
  ~FlushSubnormals() { _mm_setcsr(saved); }
};
#else
struct FlushSubnormals {
  FlushSubnormals() {}
};
#endif

// A word of shared memory that another thread sets to stop this one's kernel. A kernel can run for
// many seconds, and ending its JavaScript thread takes effect only when it returns.
inline thread_local const int32_t* stopFlag = nullptr;

// The caller keeps the array alive for as long as its thread runs kernels.
inline void watchStopFlag(Ints flag) { stopFlag = flag.size > 0 ? flag.data : nullptr; }

inline bool stopRequested() { return stopFlag && __atomic_load_n(stopFlag, __ATOMIC_RELAXED); }

class ThreadPool {
 public:
  ~ThreadPool() { resize(1); }

  void resize(Size threads) {
    announce(nullptr, true);
    for (auto& helper : helpers) helper.join();
    helpers.clear();

    stopping = false;
    for (Size i = 1; i < threads; i++) helpers.emplace_back([this] { serve(); });
  }

  // The caller works too, and never waits for a helper that has not started: on a crowded machine
  // a late helper costs nothing.
  void run(Size chunks, const std::function<void(Size)>& body) {
    Job job{body, chunks};
    if (helpers.empty() || chunks <= 1) return job.work();

    announce(&job, false);
    job.work();
    {
      std::lock_guard lock(mutex);
      current = nullptr;
    }
    while (working.load() > 0) std::this_thread::yield();
  }

 private:
  struct Job {
    const std::function<void(Size)>& body;
    Size chunks;
    std::atomic<Size> next{0};
    const int32_t* callersStopFlag = stopFlag;

    void work() {
      FlushSubnormals flush;
      stopFlag = callersStopFlag;
      for (Size chunk; !stopRequested() && (chunk = next.fetch_add(1)) < chunks;) body(chunk);
    }
  };

  void announce(Job* job, bool stop) {
    {
      std::lock_guard lock(mutex);
      current = job;
      stopping = stop;
      generation++;
    }
    changed.notify_all();
  }

  void serve() {
    for (uint64_t seen = 0;;) {
      // Kernels come in bursts, and waking from sleep takes longer than a small one runs.
      auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
      while (generation == seen && std::chrono::steady_clock::now() < until) {
        std::this_thread::yield();
      }

      std::unique_lock lock(mutex);
      changed.wait(lock, [&] { return generation != seen; });
      seen = generation;
      if (stopping) return;

      if (Job* job = current) {
        working++;
        lock.unlock();
        job->work();
        working--;
      }
    }
  }

  std::vector<std::thread> helpers;
  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<uint64_t> generation{0};
  std::atomic<int> working{0};
  Job* current = nullptr;
  bool stopping = false;
};

inline thread_local ThreadPool pool;
inline thread_local Size threadCount = 1;

inline void setThreads(Size threads) {
  require(threads >= 1 && threads <= 4096, "the thread count is out of range");
  pool.resize(threads);
  threadCount = threads;
}

inline Size divideUp(Size total, Size step) { return (total + step - 1) / step; }

// How many items, each touching `cost` floats, repay handing a chunk to another thread.
inline Size grainFor(Size cost) { return std::max<Size>(1, 32768 / std::max<Size>(1, cost)); }

// Calls body(begin, end) on consecutive ranges of `grain` items. Calls do not nest.
template <typename Body>
void parallelFor(Size count, Size grain, Body body) {
  pool.run(divideUp(count, grain), [&](Size chunk) {
    body(chunk * grain, std::min(count, (chunk + 1) * grain));
  });
  require(!stopRequested(), "it was stopped");
}

// Sums `width` values over ranges of items: body(begin, end, sums) adds into zeroed sums.
template <typename Body>
void parallelSum(Size count, Size grain, Size width, float* out, Body body) {
  constexpr Size MOST_PARTIAL_FLOATS = 1 << 21;
  grain = std::max(grain, divideUp(count, std::max<Size>(1, MOST_PARTIAL_FLOATS / width)));

  std::vector<float> partial(divideUp(count, grain) * width);
  parallelFor(count, grain, [&](Size begin, Size end) {
    body(begin, end, partial.data() + begin / grain * width);
  });

  std::vector<double> total(width);
  for (size_t start = 0; start < partial.size(); start += width) {
    for (Size i = 0; i < width; i++) total[i] += partial[start + i];
  }
  std::copy(total.begin(), total.end(), out);
}
