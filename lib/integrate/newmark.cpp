// Newmark's average acceleration, solved for the mean velocity v̄ of a step h. With c = 1/(1 + h·Γ/2),
//
//   (M + h/2·C + h²/4·K·c·P)·v̄ = M·v - h/2·K·c·(u + drive/2) + impulse/2
//   ū = c·(u + drive/2 + h/2·P·v̄),    v ← 2·v̄ - v,    u ← 2·ū - u.
#include <optional>

#include "lib/integrate/cholesky.hpp"
#include "lib/integrate/classical.hpp"

namespace expodyn::integrate {
namespace {

class Newmark final : public ClassicalIntegrator {
 public:
  Newmark(const LinearSystem& system, const TimeGrid& grid, Offset substeps, const Context& context)
      : ClassicalIntegrator(system, grid, substeps, context), mean_u_(system.u_size()), mean_v_(system.v_size()) {
    use_length(grid.step() / double(substeps));
  }

 private:
  void prepare(double h) override {
    retention_.clear();
    for (const double rate : system().relaxation) retention_.push_back(1 / (1 + 0.5 * h * rate));
    const Csr inertia = sparse::add(sparse::diagonal_matrix(system().mass), damping_matrix(system()), 0.5 * h);
    factor_.emplace(sparse::add(inertia, driven_stiffness(system(), retention_), 0.25 * h * h), context().memory);
    if (factor_->pivot_ratio() == 0) {
      give_up("Newmark's matrix at a step of {:.6g} is not positive definite: K or C has negative eigenvalues", h);
    }
  }

  void take_substeps(State& state) override {
    for (Offset k = 0; k < substeps(); ++k) take_substep(state, impulses(k));
  }

  void take_substep(State& state, const std::vector<Impulse>& impulse) {
    const LinearSystem& s = system();
    const double h = length();
    mean_u_ = state.u;
    for (Index i = 0; i < s.v_size(); ++i) mean_v_[i] = s.mass[i] * state.v[i];
    for (std::size_t l = 0; l < impulse.size(); ++l) {
      const double half = 0.5 * (impulse[l].start + impulse[l].end);
      sparse::add_scaled(mean_u_, half, s.loads[l].drive);
      sparse::add_scaled(mean_v_, half, s.loads[l].force);
      sparse::add_scaled(mean_v_, 0.5 * impulse[l].change, s.loads[l].rate_force);
    }
    for (Index j = 0; j < s.u_size(); ++j) mean_u_[j] *= retention_[j];
    sparse::multiply_add(s.stiffness, mean_u_, mean_v_, -0.5 * h);
    factor_->solve(mean_v_);

    for (Index j = 0; j < s.u_size(); ++j) {
      state.u[j] = 2 * mean_u_[j] - state.u[j] + (s.driver[j] < 0 ? 0 : h * retention_[j] * mean_v_[s.driver[j]]);
    }
    for (Index i = 0; i < s.v_size(); ++i) state.v[i] = 2 * mean_v_[i] - state.v[i];
    for (std::size_t l = 0; l < impulse.size() && s.is_structure; ++l) {
      const double weight = impulse[l].start + impulse[l].end;
      if (weight != 0) state.work += weight * sparse::dot(s.loads[l].force, mean_v_);
      state.rate_work += impulse[l].change * sparse::dot(s.loads[l].rate_force, mean_v_);
    }
  }

  Vector retention_;
  Vector mean_u_;
  Vector mean_v_;
  std::optional<Cholesky> factor_;
};

}  // namespace

std::unique_ptr<Integrator> make_newmark(const LinearSystem& system, const TimeGrid& grid, Offset substeps,
                                         const Context& context) {
  return std::make_unique<Newmark>(system, grid, substeps, context);
}

}  // namespace expodyn::integrate
