// Compressed rows, gathered from panels as those are produced.
#pragma once

#include "lib/sparse/panels.hpp"

namespace expodyn::sparse {

/// The rows of a graph's panel are short and overlap only in part, so most of its tiles' lanes are zeros. Here they are
/// squeezed out while the panel is still in the cache, and the panel itself is never stored.
class RaggedRows {
 public:
  explicit RaggedRows(Index rows);

  /// Takes panel p, whose entry (i, j) belongs at (order[i], order[j]). Threads may call this at once. Returns the
  /// bytes kept.
  double add(Index p, const Panel& panel, std::span<const Index> order);

  /// With ascending columns and no zeros.
  [[nodiscard]] Csr to_csr() const;

 private:
  /// A panel's rows, one after the other.
  struct Packed {
    std::array<Index, lanes> row;
    const double* value = nullptr;
    const Index* column = nullptr;
  };

  std::vector<Index> length_;
  std::vector<Packed> packed_;
  std::vector<Arena> arenas_;
};

}  // namespace expodyn::sparse
