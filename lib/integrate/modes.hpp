// Natural frequencies and static equilibrium.
#pragma once

#include "lib/integrate/integrator.hpp"

namespace expodyn::integrate {

struct NaturalMode {
  double angular_frequency = 0;  ///< 0 for a rigid motion or a mechanism
  double damping_ratio = 0;      ///< φᵀ·C·φ / (2ω·φᵀ·M·φ)
};

/// The lowest undamped modes of a structure, by shift and invert. Gives up where the factor would take minutes.
std::vector<NaturalMode> lowest_modes(const LinearSystem& system, Index number, const Context& context = {});

/// The highest undamped angular frequency, to a few parts in a thousand or better, from above.
double highest_frequency(const LinearSystem& system);

/// Solves K·u = force for the first u of each v. Refuses a structure that can move without strain.
Vector static_equilibrium(const LinearSystem& system, Vector force, double memory);

}  // namespace expodyn::integrate
