// Orderings of a matrix's rows. Each returns the old row numbers in their new order, and reads the pattern alone.
#pragma once

#include <vector>

#include "lib/sparse/csr.hpp"

namespace expodyn::sparse {

/// Cuts the graph of a + aᵀ into compact clusters of `size` vertices, listed one after the other and, within patches
/// of a few thousand vertices, next to their neighbours. The rows of a cluster reach nearly the same columns in any
/// power of a, which is what fills tiles. Linear time.
std::vector<Index> cluster_ordering(const Csr& a, Index size);

/// Reverse Cuthill-McKee: a small bandwidth.
std::vector<Index> bandwidth_ordering(const Csr& a);

std::vector<Index> natural_ordering(Index size);

}  // namespace expodyn::sparse
