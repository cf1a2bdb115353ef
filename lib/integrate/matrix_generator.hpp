// Θ as one matrix, in the order in which its exponential fills tiles best.
#pragma once

#include "lib/integrate/scaling.hpp"

namespace expodyn::integrate {

/// Nodes go in clusters, and each node's u and v lie together.
class MatrixGenerator final : public Generator {
 public:
  /// Forms H = Θ·step.
  MatrixGenerator(const LinearSystem& system, const Scaling& scaling, double step);

  void apply(std::span<const double> x, std::span<double> y) const override;
  [[nodiscard]] const Csr& h() const { return h_; }

 private:
  double step_;
  Csr h_;
};

}  // namespace expodyn::integrate
