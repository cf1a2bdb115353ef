#include "lib/sparse/parallel.hpp"

#include <omp.h>

#include <atomic>
#include <exception>
#include <numeric>
#include <vector>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace expodyn::sparse {

int thread_count() { return omp_get_max_threads(); }

namespace {

// Kept by parallel_for, because OpenMP's own number is that of the caller's team when a loop stays on one thread.
thread_local int index_in_loop = 0;

}  // namespace

int thread_index() { return index_in_loop; }

ThreadScope::ThreadScope(int threads) : previous_(omp_get_max_threads()) {
  if (threads > 0) omp_set_num_threads(threads);
}

ThreadScope::~ThreadScope() { omp_set_num_threads(previous_); }

void parallel_for(std::int64_t count, std::int64_t grain, const std::function<void(std::int64_t, std::int64_t)>& body) {
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
  const std::int64_t pieces = (count + grain - 1) / grain;
#pragma omp parallel if (pieces > 1)
  {
    const int outer = index_in_loop;
    index_in_loop = omp_get_thread_num();
#pragma omp for schedule(monotonic : dynamic) nowait
    for (std::int64_t piece = 0; piece < pieces; ++piece) {
      if (failed) continue;
      try {
        body(piece * grain, std::min(count, (piece + 1) * grain));
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    }
    index_in_loop = outer;
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_ranges(std::int64_t count, std::int64_t grain,
                     const std::function<void(std::int64_t, std::int64_t)>& body) {
  if (count <= grain || thread_count() == 1) return body(0, count);
#pragma omp parallel
  {
    const std::int64_t threads = omp_get_num_threads();
    const std::int64_t thread = omp_get_thread_num();
    body(count * thread / threads, count * (thread + 1) / threads);
  }
}

double parallel_sum(std::int64_t count, std::int64_t grain,
                    const std::function<double(std::int64_t, std::int64_t)>& term) {
  if (count <= grain) return term(0, count);
  const std::int64_t pieces = (count + grain - 1) / grain;
  std::vector<double> sums(pieces);
  parallel_ranges(pieces, 1, [&](std::int64_t first, std::int64_t last) {
    for (auto piece = first; piece < last; ++piece) {
      sums[piece] = term(piece * grain, std::min(count, (piece + 1) * grain));
    }
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

#if defined(__SSE2__)
FlushSubnormals::FlushSubnormals() : previous_(_mm_getcsr()) {
  constexpr unsigned flush_results_and_operands = 0x8040;
  _mm_setcsr(previous_ | flush_results_and_operands);
}
FlushSubnormals::~FlushSubnormals() { _mm_setcsr(previous_); }
#else
FlushSubnormals::FlushSubnormals() = default;
FlushSubnormals::~FlushSubnormals() = default;
#endif

}  // namespace expodyn::sparse
