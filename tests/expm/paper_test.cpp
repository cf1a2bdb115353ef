// The published algorithm against the published tables.
#include "lib/expm/paper.hpp"

#include <gtest/gtest.h>

#include "tests/support/dense.hpp"

namespace expodyn::test {
namespace {

namespace paper = expm::paper;

TEST(Paper, Table1) {
  const std::vector<Csr> matrices{matrix({{6.1, 1e6}, {0, 6.1}}), matrix({{1, 1e6, 0.5e12}, {0, 1, 1e6}, {0, 0, 1}}),
                                  matrix({{1, std::sqrt(3.0) * 1e6}, {0, 0.9}}), matrix({{-49, 24}, {-64, 31}}),
                                  matrix({{1 + 1e-5, 1}, {0, 1 - 1e-5}})};
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    const auto result = paper::exponential(matrices[k]);
    EXPECT_FALSE(result.normal);
    EXPECT_LE(relative_error(result.exponential, reference_exponential<Quadruple>(matrices[k])), k == 3 ? 5e-14 : 1e-15)
        << k + 1;
  }
}

TEST(Paper, Tables2And3) {
  const auto result = paper::exponential(tridiagonal(10000, 1, -2, 1));
  EXPECT_TRUE(result.normal);
  ASSERT_EQ(result.parameters.m, 20);
  ASSERT_EQ(result.parameters.n, 8);
  const std::array taylor{4, 6, 8, 10, 12, 14, 16, 14, 0, 0};
  const std::array squaring{14, 16, 18, 20, 22, 26, 32, 38};
  const std::array bound{18, 20, 24, 28, 32, 40, 52, 70};
  for (std::size_t i = 0; i < taylor.size(); ++i) EXPECT_NEAR(result.taylor_bandwidths[i], taylor.at(i), 2) << i;
  for (std::size_t i = 0; i < squaring.size(); ++i) {
    EXPECT_NEAR(result.squaring_bandwidths[i], squaring.at(i), 2) << i;
    EXPECT_LE(result.squaring_bandwidths[i], result.bandwidth_bounds[i]);
    EXPECT_NEAR(result.bandwidth_bounds[i], bound.at(i), 2) << i;
  }
}

TEST(Paper, TheFilterDropsAboutItsAllowanceAndNoMore) {
  Csr a = random_band(300, 9, 1, 1);
  for (double& value : a.value) value = std::pow(value, 15);
  for (const double epsilon : {1e-9, 1e-3}) {
    const double dropped = sparse::norm(sparse::add(paper::filter(a, epsilon), a, -1).value);
    EXPECT_LE(dropped, 1.1 * epsilon);
    EXPECT_GE(dropped, 0.3 * epsilon);
  }
}

}  // namespace
}  // namespace expodyn::test
