// Static equilibrium.
#pragma once

#include "lib/integrate/system.hpp"

namespace expodyn::integrate {

/// Solves K·u = force for the u that the v drive. Refuses a structure that can move without strain.
Vector static_equilibrium(const LinearSystem& system, Vector force, double memory);

}  // namespace expodyn::integrate
