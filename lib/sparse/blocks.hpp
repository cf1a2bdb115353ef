// Compressed rows of small dense blocks, one for each pair of nodes: the fast form of a stiffness matrix.
#pragma once

#include <array>

#include "lib/sparse/csr.hpp"

namespace expodyn::sparse {

struct BlockMatrix {
  Index block = 1;  ///< 1, 2 or 3
  Index node_rows = 0;
  std::vector<Offset> row_start{0};
  std::vector<Index> column;
  /// Block by block, each row by row, and one spare number at the end for a vector load to run into.
  Vector value;

  [[nodiscard]] double bytes() const { return 8.0 * double(value.size()) + 4.0 * double(column.size()); }
};

/// Where a row or column goes, and what it is multiplied by.
struct Placement {
  std::span<const Index> place;
  std::span<const double> scale;
};

/// Entry (i, j) of a becomes entry (rows.place[i], columns.place[j]) of a matrix with `size` rows. A row placed at -1
/// is left out, and rows that nothing is placed in are zero.
BlockMatrix to_blocks(const Csr& a, Index block, Index size, const Placement& rows, const Placement& columns);

/// The rows of nodes `begin` to `end` - 1 of a·x, into y[0] on.
void multiply_nodes(const BlockMatrix& a, Offset begin, Offset end, const double* x, double* y);

/// The same for two vectors, in one pass over the matrix.
void multiply_nodes(const BlockMatrix& a, Offset begin, Offset end, const double* x0, const double* x1, double* y0,
                    double* y1);

/// Nodes that are worked on at once, so that what follows a product finds its result in the first cache.
constexpr Offset node_run = 128;
using RunBuffer = std::array<double, 3 * node_run>;

/// Asks for numbers that are to be updated after a run's product, so that they arrive while it is made.
inline void fetch_run(const double* x, Offset length) {
  for (Offset i = 0; i < length; i += 8) __builtin_prefetch(x + i, 1, 2);
}

}  // namespace expodyn::sparse
