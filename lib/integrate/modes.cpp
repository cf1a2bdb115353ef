#include "lib/integrate/modes.hpp"

#include <Spectra/SymEigsSolver.h>

#include <Eigen/Eigenvalues>

#include "lib/integrate/block_generator.hpp"
#include "lib/integrate/cholesky.hpp"

namespace expodyn::integrate {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// shift·(K̃ + shift)⁻¹, less the modes that are already known.
struct Inverse {
  using Scalar = double;

  [[nodiscard]] Eigen::Index rows() const { return known.rows(); }
  [[nodiscard]] Eigen::Index cols() const { return known.rows(); }
  void perform_op(const double* in, double* out) const {
    Eigen::Map<VectorXd> y(out, rows());
    y = Eigen::Map<const VectorXd>(in, rows());
    y -= known * (known.transpose() * y);
    factor.solve({out, static_cast<std::size_t>(rows())});
    y -= known * (known.transpose() * y);
    y *= shift;
  }

  const Cholesky& factor;
  const MatrixXd& known;
  double shift;
};

/// Lanczos' method can miss copies of a repeated frequency, and symmetric or free structures have many. So the search
/// is repeated, away from what has been found, until it brings nothing lower.
MatrixXd sparse_modes(const Csr& k, double bound, Index number, const Context& context) {
  constexpr double flops = 2e12;
  const double shift = 1e-11 * bound;
  const Cholesky factor(sparse::add(k, sparse::diagonal_matrix(Vector(k.rows, shift))), context.memory, flops);
  if (factor.pivot_ratio() == 0) give_up("the stiffness has negative eigenvalues: the structure is unstable");
  MatrixXd known(k.rows, 0);
  Vector values;
  for (int round = 0; round < 7; ++round) {
    Inverse inverse{factor, known, shift};
    const Index wanted = round == 0 ? number : 2;
    Spectra::SymEigsSolver<Inverse> solver(inverse, wanted, 2 * wanted + 12);
    const VectorXd start = Spectra::SimpleRandom<double>(round + 1).random_vec(k.rows);
    solver.init(start.data());
    solver.compute(Spectra::SortRule::LargestAlge, 300, 1e-9);
    if (solver.info() != Spectra::CompInfo::Successful) give_up("the eigensolver did not converge");
    const VectorXd found = solver.eigenvalues();
    std::sort(values.rbegin(), values.rend());
    if (round > 0 && found.maxCoeff() <= values[number - 1] * (1 + 1e-6)) break;
    values.insert(values.end(), found.begin(), found.end());
    known.conservativeResize(k.rows, known.cols() + wanted);
    known.rightCols(wanted) = solver.eigenvectors();
  }
  return known;
}

MatrixXd dense_modes(const Csr& k) {
  MatrixXd dense = MatrixXd::Zero(k.rows, k.rows);
  sparse::for_entries(k, [&](Index i, Index j, double value) { dense(i, j) = value; });
  return Eigen::SelfAdjointEigenSolver<MatrixXd>(dense).eigenvectors();
}

}  // namespace

std::vector<NaturalMode> lowest_modes(const LinearSystem& system, Index number, const Context& context) {
  const Scaling scaling(system, 1);
  number = std::min(number, system.v_size());
  if (scaling.stiffness_bound == 0) return std::vector<NaturalMode>(number);
  Csr k = driven_stiffness(system);
  Offset e = 0;
  sparse::for_entries(k, [&](Index i, Index j, double) { k.value[e++] *= scaling.v_weight[i] * scaling.v_weight[j]; });
  const MatrixXd shapes = k.rows <= 200 + 4 * number ? dense_modes(k) : sparse_modes(k, scaling.stiffness_bound, number, context);

  std::vector<NaturalMode> modes;
  for (const auto& column : shapes.colwise()) {
    Vector x(column.begin(), column.end());
    const double lambda = sparse::dot(x, sparse::multiply(k, x));
    double rounding = 0;
    sparse::for_entries(k, [&](Index i, Index j, double value) { rounding += 4e-16 * std::abs(x[i] * value * x[j]); });
    if (lambda < -1e-11 * scaling.stiffness_bound) give_up("the stiffness has negative eigenvalues: the structure is unstable");
    const double omega = lambda > rounding ? std::sqrt(lambda) : 0;
    for (Index i = 0; i < k.rows; ++i) x[i] *= scaling.v_weight[i];
    const double damping =
        system.mass_damping + system.stiffness_damping * lambda + sparse::dot(x, sparse::multiply(system.damping, x));
    modes.push_back({omega, omega > 0 ? damping / (2 * omega) : 0});
  }
  std::sort(modes.begin(), modes.end(), [](const auto& a, const auto& b) { return a.angular_frequency < b.angular_frequency; });
  modes.resize(number);
  return modes;
}

double highest_frequency(const LinearSystem& system) {
  const Scaling scaling(system, 1);
  return std::sqrt(BlockGenerator(system, scaling).largest_stiffness(300));
}

Vector static_equilibrium(const LinearSystem& system, Vector force, double memory) {
  const Csr stiffness = driven_stiffness(system);
  const Cholesky factor(stiffness, memory);
  Vector u = force;
  if (factor.pivot_ratio() > 1e-13) {
    // One refinement, whose size also shows whether the matrix is singular to within rounding.
    factor.solve(u);
    sparse::multiply_add(stiffness, u, force, -1);
    factor.solve(force);
    sparse::add_scaled(u, 1, force);
    if (sparse::max_norm(force) <= 1e-4 * sparse::max_norm(u)) return u;
  }
  refuse("there is no static equilibrium: some part of the model is not held, and can move without resistance");
}

}  // namespace expodyn::integrate
