// A sparse Cholesky factor, by CHOLMOD.
#pragma once

#include <cmath>
#include <memory>

#include "lib/sparse/csr.hpp"

namespace expodyn::integrate {

class Cholesky {
 public:
  /// `a` is symmetric, with both triangles stored. Gives up, before factoring, beyond `memory` bytes or `flops`.
  explicit Cholesky(const Csr& a, double memory = HUGE_VAL, double flops = HUGE_VAL);
  Cholesky(const Cholesky&) = delete;
  Cholesky& operator=(const Cholesky&) = delete;
  ~Cholesky();

  /// The smallest pivot over the largest, with the diagonal of `a` scaled to 1. Zero if `a` is not positive definite.
  [[nodiscard]] double pivot_ratio() const;
  [[nodiscard]] double entries() const;

  /// Replaces b by a⁻¹·b.
  void solve(std::span<double> b) const;

 private:
  struct Factor;
  std::unique_ptr<Factor> factor_;
  Vector scale_;
};

}  // namespace expodyn::integrate
