// Tpetra's sparse product, as a peer in benchmark E1.
#pragma once

#include <functional>
#include <string>

#include "lib/sparse/csr.hpp"

namespace expodyn::bench {

/// Squares t across the MPI ranks. Returns the figures as JSON members on the first rank, and nothing on the others.
std::string tpetra_square(const Csr& t, const std::function<double(int, const std::function<void()>&)>& median_seconds);

}  // namespace expodyn::bench
