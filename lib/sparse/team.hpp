// The seam between the algorithms and the processes that share a computation.
#pragma once

#include <memory>

#include "lib/sparse/csr.hpp"

namespace expodyn::sparse {

/// Entries of a vector that other ranks own.
class Halo {
 public:
  virtual ~Halo() = default;
  /// Sets each ghost to its owner's value.
  virtual void fill(std::span<double> x) const = 0;
};

/// Where entries lie in a local vector, and the numbers that all ranks know them by.
struct Entities {
  std::vector<Index> place;
  std::vector<Offset> id;
};

/// Every method is called by all ranks together. This base class is the team of one, for which all is trivial;
/// lib/distributed has the one that spans MPI ranks.
class Team {
 public:
  static const Team& alone();
  virtual ~Team() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  [[nodiscard]] virtual int ranks_on_this_machine() const { return 1; }
  /// From other ranks, so far.
  [[nodiscard]] virtual double bytes_received() const { return 0; }
  [[nodiscard]] bool is_leader() const { return rank() == 0; }

  /// Entry by entry over the ranks, in place.
  virtual void sum_each(std::span<double> /*values*/) const {}
  virtual void max_each(std::span<double> /*values*/) const {}
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] double min(double value) const { return -max(-value); }
  [[nodiscard]] bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  /// Returns when all ranks have come this far.
  void wait() const { static_cast<void>(sum(0)); }
  /// Whether this rank has the least `value`, and among equals the least `tie_break`, and then the least rank.
  [[nodiscard]] bool has_least(double value, double tie_break) const;

  /// All ranks' values, one after the other, on the leader; nothing on the others.
  [[nodiscard]] virtual Vector gather(Vector values) const { return values; }

  /// Null if no rank has ghosts.
  [[nodiscard]] virtual std::unique_ptr<Halo> halo(const Entities& /*owned*/, const Entities& /*ghosts*/) const {
    return nullptr;
  }

  /// A rank for each point, given as x, y and z in turn. All ranks pass the same points and get the same answer.
  [[nodiscard]] virtual std::vector<int> partition(std::span<const double> points) const {
    return std::vector<int>(points.size() / 3);
  }
};

}  // namespace expodyn::sparse
