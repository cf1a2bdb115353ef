// A random walk on a ring of a million sites: the chance of being back at the start after unit time.
#include <cmath>
#include <cstdio>
#include <sparse_expm/expm.hpp>

int main() {
  constexpr int sites = 1000000;
  sparse_expm::CsrMatrix<double> generator{sites, sites};
  for (int i = 0; i < sites; ++i) {
    generator.column.insert(generator.column.end(), {(i + sites - 1) % sites, i, (i + 1) % sites});
    generator.value.insert(generator.value.end(), {1.0, -2.0, 1.0});
    generator.row_start.push_back(generator.row_start.back() + 3);
  }
  sparse_expm::Options options;
  options.tolerance = 1e-12;
  sparse_expm::Report report;
  const auto chance = sparse_expm::expm_diagonal(generator, options, &report);

  const double exact = std::exp(-2.0) * std::cyl_bessel_i(0.0, 2.0);
  std::printf("%.12f (exactly %.12f) in %.2f s\n", chance[0], exact, report.seconds);
  return std::abs(chance[0] - exact) < 1e-12 ? 0 : 1;
}
