// e^H·V by the Taylor series in steps, without forming e^H.
#pragma once

#include "lib/io/progress.hpp"
#include "lib/sparse/csr.hpp"

namespace expodyn::expm {

/// The truncation error is a polynomial in H and commutes with e^H. So it is bounded relative to the result before any
/// vector is seen, however the result grows or decays.
class SeriesAction {
 public:
  SeriesAction(const Csr& h, double tolerance);

  [[nodiscard]] double steps() const { return steps_; }
  [[nodiscard]] int terms() const { return terms_; }
  [[nodiscard]] double error_bound() const { return error_bound_; }
  /// On one core.
  [[nodiscard]] double estimated_seconds(Index vectors) const;

  /// `v` holds `vectors` columns, one after the other, and so does `product`.
  void apply(std::span<const double> v, Index vectors, std::span<double> product, const io::Progress& progress) const;

 private:
  Csr h_;
  double shift_ = 0;
  double steps_ = 1;
  int terms_ = 1;
  double error_bound_ = 0;
};

}  // namespace expodyn::expm
