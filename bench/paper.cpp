// The curves of the paper's Figure 1, M·2^i/α̂ᵢ for twelve norms, as lines of JSON.
#include "lib/expm/paper.hpp"

#include <fmt/format.h>

int main() {
  namespace paper = expodyn::expm::paper;
  for (const double norm : {0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 300.0, 400.0, 500.0}) {
    // Here the paper takes the fewest products, M + N, and not the least degree.
    paper::Parameters best{1000, 0};
    for (int n = 0; n < 30; ++n) {
      for (int m = 1; m + n < best.m + best.n && m < 100; ++m) {
        if (std::ldexp(paper::truncation_bound(m, std::ldexp(norm, -n)), n) <= 1e-16) best = {m, n};
      }
    }
    const double first = paper::truncation_bound(best.m, std::ldexp(norm, -best.n));
    std::vector<double> ratios;
    for (int i = 0; i <= best.n; ++i) {
      ratios.push_back(std::ldexp(best.m, i) / paper::least_degree(std::ldexp(norm, i - best.n), std::ldexp(first, i)));
    }
    fmt::print("{{\"norm\": {}, \"ratios\": [{}]}}\n", norm, fmt::join(ratios, ", "));
  }
}
