// The state in variables that have no units, and where they lie in a vector.
#pragma once

#include "lib/integrate/system.hpp"

namespace expodyn::integrate {

/// x_u = σ·√M·u and x_v = √M·v, where σ bounds the highest frequency. With K̃ = M^(-1/2)·K·M^(-1/2), and C̃ likewise,
///
///   ẋ = Θ·x + loads,    Θ = [ -Γ  σ·P ;  -K̃/σ  -C̃ ].
///
/// Θ·Δt is then balanced, and the same in any consistent units: so are its exponential's fill and errors.
struct Scaling {
  Scaling(const LinearSystem& system, double duration);

  Vector u_weight;  ///< M^(-1/2) for each u
  Vector v_weight;
  double sigma = 0;
  /// Gershgorin's bounds on the eigenvalues of K̃, and of the part of C̃ that is given as a matrix.
  double stiffness_bound = 0;
  double damping_bound = 0;
  /// Bounds the rate of anything that happens in the system.
  double rate_bound = 0;
  /// The range of Γ, and whether there is any u, on all ranks.
  double least_relaxation = 0;
  double most_relaxation = 0;
  bool has_u = false;

  /// What a row of the propagator may lose for each unit of time, for a whole run to keep `tolerance`.
  ///
  /// An error in a velocity becomes one in a displacement by up to the duration, and the state holds σ·u beside v.
  /// So σ times the duration bounds what rigid or slow motion can make of an error, in either quantity. The spread of
  /// the masses turns an error in x into one at the lightest node.
  [[nodiscard]] double error_rate(double tolerance) const { return tolerance / amplification_; }

 private:
  double amplification_ = 1;
};

/// A ghost may have no place, which is -1.
struct Layout {
  Index size = 0;
  std::vector<Index> u_place;
  std::vector<Index> v_place;
};

/// The graph of this rank's nodes as K and C connect them. Each u that nothing drives is a node of its own, after the
/// others.
struct NodeGraph {
  explicit NodeGraph(const LinearSystem& system);

  Index driven_nodes = 0;
  std::vector<Index> u_node;
  Csr edges;
};

/// Θ, in some layout. Vectors hold zeros for ghosts, so that a dot product is this rank's share of the whole.
class Generator {
 public:
  Generator(const LinearSystem& system, const Scaling& scaling) : system_(system), scaling_(scaling) {}
  virtual ~Generator() = default;

  [[nodiscard]] const LinearSystem& system() const { return system_; }
  [[nodiscard]] const Scaling& scaling() const { return scaling_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }

  /// y = Θ·x
  virtual void apply(std::span<const double> x, std::span<double> y) const = 0;

  [[nodiscard]] Vector pack(const State& state) const;
  /// The term that a drive and a force add to ẋ. Either may be empty.
  [[nodiscard]] Vector pack_load(std::span<const double> drive, std::span<const double> force) const;
  /// state = origin + x, where there is an origin.
  void unpack(std::span<const double> x, const State* origin, State& state) const;

 protected:
  void set_layout(Layout layout) { layout_ = std::move(layout); }

 private:
  const LinearSystem& system_;
  const Scaling& scaling_;
  Layout layout_;
};

}  // namespace expodyn::integrate
