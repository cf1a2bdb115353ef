// The team of all MPI ranks.
#pragma once

#include "lib/sparse/team.hpp"

namespace expodyn::distributed {

/// Starts Tpetra, once MPI runs.
std::unique_ptr<sparse::Team> start_world();
/// After the team and everything made by it is gone.
void end_world();

}  // namespace expodyn::distributed
