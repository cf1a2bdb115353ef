// For benchmark D8: the bytes a second that all threads can read from memory. Prints a line of JSON.
#include <fmt/core.h>

#include <array>

#include "lib/io/memory.hpp"
#include "lib/io/progress.hpp"
#include "lib/sparse/csr.hpp"

int main() {
  using namespace expodyn;
  std::array<Vector, 2> x;
  for (Vector& values : x) io::resize_large(values, 1U << 26U);
  double best = 0;
  for (int repeat = 0; repeat < 10; ++repeat) {
    const io::Stopwatch clock;
    const double zero = sparse::dot(x[0], x[1]);
    best = std::max(best, zero + 16.0 * double(x[0].size()) / clock.seconds());
  }
  fmt::print("{{\"bytes_per_second\": {}}}\n", best);
}
