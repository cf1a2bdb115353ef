// Zoltan2's coordinate partitioning. Its headers in Trilinos 13.2 are not valid C++20, so this part is C++17.
#pragma once

#include <Teuchos_Comm.hpp>
#include <Teuchos_RCP.hpp>
#include <vector>

namespace expodyn::distributed {

/// A rank for each of this rank's `size` points, whose numbers start at `first`. Each of `coordinates` has a stride
/// of 3.
std::vector<int> multijagged(long long first, int size, std::vector<const double*> coordinates,
                             const Teuchos::RCP<const Teuchos::Comm<int>>& ranks);

}  // namespace expodyn::distributed
