// What all time integrators have in common.
#pragma once

#include <memory>

#include "lib/integrate/system.hpp"
#include "lib/io/errors.hpp"
#include "lib/io/progress.hpp"

namespace expodyn::integrate {

/// The system must outlive the integrator. A new integrator stands at the system's initial state.
class Integrator {
 public:
  virtual ~Integrator() = default;

  /// Continues from `state`, which belongs to time number `step` of the grid.
  virtual void restart(const State& state, Offset step) = 0;
  /// Moves on to the next time of the grid.
  virtual const State& advance() = 0;
};

/// On several ranks an integrator moves the rank's own unknowns, and sums its own share of the work. This completes the
/// states that it gives: the ghosts, and the work of all ranks.
std::unique_ptr<Integrator> completed(std::unique_ptr<Integrator> integrator, const LinearSystem& system);

struct Context {
  double memory = HUGE_VAL;
  io::Progress progress = nullptr;
  Notice notice = nullptr;
};

/// Newmark's average acceleration, which is the trapezoidal rule on the first-order form and so serves heat as well.
/// Takes `substeps` steps from one time of the grid to the next, with one Cholesky factor.
std::unique_ptr<Integrator> make_newmark(const LinearSystem& system, const TimeGrid& grid, Offset substeps,
                                         const Context& context = {});

/// Refuses a step beyond the stability limit. Damping is centred, so that the limit is 2/ω whatever the damping; where
/// C is not diagonal, that takes a Cholesky factor.
std::unique_ptr<Integrator> make_central_difference(const LinearSystem& system, const TimeGrid& grid, Offset substeps,
                                                    const Context& context = {});

}  // namespace expodyn::integrate
