// Central difference, as kicks of the velocity between drifts of the displacement. Across a time between a step of
// length `before` and one of length `after`,
//
//   (M + before/2·C)·v⁺ = (M - after/2·C)·v⁻ + impulse - (before + after)/2·K·u,    u ← u + after·v⁺.
//
// With either length zero, this starts from or ends in the velocity at that time itself.
#include <algorithm>
#include <optional>
#include <utility>

#include "lib/integrate/block_generator.hpp"
#include "lib/integrate/cholesky.hpp"
#include "lib/integrate/classical.hpp"

namespace expodyn::integrate {
namespace {

/// Most loads touch few unknowns.
struct SparseVector {
  explicit SparseVector(const Vector& dense) {
    for (Index i = 0; i < count(dense); ++i) {
      if (dense[i] != 0) entries.emplace_back(i, dense[i]);
    }
  }
  void add_to(Vector& x, double factor) const {
    for (const auto& [i, value] : entries) x[i] += factor * value;
  }
  [[nodiscard]] double dot(const Vector& x) const {
    double sum = 0;
    for (const auto& [i, value] : entries) sum += value * x[i];
    return sum;
  }

  std::vector<std::pair<Index, double>> entries;
};

struct PackedLoad {
  SparseVector force;
  SparseVector rate_force;
  SparseVector drive;
};

class CentralDifference final : public ClassicalIntegrator {
 public:
  CentralDifference(const LinearSystem& system, const TimeGrid& grid, Offset substeps, const Context& context)
      : ClassicalIntegrator(system, grid, substeps, context),
        scaling_(system, grid.end()),
        theta_(system, scaling_),
        plain_(system.is_structure && system.u_size() == system.v_size()) {
    check_stability(grid);
    for (const Load& load : system.loads) {
      loads_.push_back({SparseVector(v_part(theta_.pack_load({}, load.force))),
                        SparseVector(v_part(theta_.pack_load({}, load.rate_force))),
                        SparseVector(theta_.pack_load(load.drive, {}))});
    }
    if (is_damped(system)) place_damping();
    use_length(grid.step() / double(substeps));
  }

 private:
  [[nodiscard]] Vector v_part(const Vector& x) const { return {x.begin() + theta_.u_length(), x.end()}; }

  void check_stability(const TimeGrid& grid) const {
    const Vector diagonal = system().is_structure ? Vector() : sparse::diagonal(driven_stiffness(system()));
    if (std::any_of(diagonal.begin(), diagonal.end(), [](double k) { return k <= 0; })) {
      refuse("central difference needs waves: every material's flux_lag must exceed its gradient_lag; use newmark");
    }
    const double step = grid.step() / double(substeps());
    if (step * std::sqrt(scaling_.stiffness_bound) < 2) return;
    const double limit = 2 / std::sqrt(theta_.largest_stiffness(300));
    if (step < limit) return;
    refuse("central difference is unstable at a step of {:.6g}: its stability limit here is {:.6g}; set "
           "integrator.substeps to at least {:.0f}",
           step, limit, std::floor(grid.step() / limit) + 1);
  }

  void place_damping() {
    const auto place = [&](Index i) { return theta_.layout().v_place[i] - theta_.u_length(); };
    sparse::Entries entries;
    sparse::for_entries(damping_matrix(system()), [&](Index i, Index j, double value) {
      entries.push_back({place(i), place(j), value * (scaling_.v_weight[i] * scaling_.v_weight[j])});
    });
    damping_ = sparse::from_entries(theta_.v_length(), theta_.v_length(), entries);
    if (sparse::is_diagonal(damping_)) diagonal_damping_ = sparse::diagonal(std::exchange(damping_, {}));
  }

  void prepare(double h) override {
    if (damping_.rows == 0) return;
    factor_.emplace(sparse::add(sparse::diagonal_matrix(Vector(damping_.rows, 1.0)), damping_, 0.5 * h), context().memory);
    if (factor_->pivot_ratio() == 0) give_up("M + h/2 C is not positive definite: the damping is negative");
  }

  void take_substeps(State& state) override {
    Vector x = theta_.pack(state);
    u_.assign(x.begin(), x.begin() + theta_.u_length());
    v_ = v_part(x);
    next_u_.resize(u_.size());
    std::vector<Impulse> before(loads_.size());
    for (Offset k = 0; k <= substeps(); ++k) {
      const auto after = k < substeps() ? impulses(k) : std::vector<Impulse>(loads_.size());
      add_half_work(state, before, after);
      kick_and_drift(k > 0 ? length() : 0, k < substeps() ? length() : 0, before, after);
      add_half_work(state, before, after);
      before = after;
    }
    std::copy(v_.begin(), v_.end(), std::copy(u_.begin(), u_.end(), x.begin()));
    theta_.unpack(x, nullptr, state);
  }

  /// An impulse works against the mean of the velocities before and after it.
  void add_half_work(State& state, const std::vector<Impulse>& before, const std::vector<Impulse>& after) const {
    for (std::size_t l = 0; l < loads_.size() && system().is_structure; ++l) {
      state.work += 0.5 * (before[l].end + after[l].start) * loads_[l].force.dot(v_);
      state.rate_work += 0.25 * (before[l].change + after[l].change) * loads_[l].rate_force.dot(v_);
    }
  }

  void kick_and_drift(double before, double after, const std::vector<Impulse>& last, const std::vector<Impulse>& next) {
    if (factor_ && after > 0) sparse::multiply_add(damping_, Vector(v_), v_, -0.5 * after);
    sparse::parallel_ranges(count(diagonal_damping_), 16384, [&](Offset begin, Offset end) {
      for (Offset i = begin; i < end; ++i) v_[i] *= 1 - 0.5 * after * diagonal_damping_[i];
    });
    for (std::size_t l = 0; l < loads_.size(); ++l) {
      loads_[l].force.add_to(v_, last[l].end + next[l].start);
      loads_[l].rate_force.add_to(v_, 0.5 * (last[l].change + next[l].change));
    }
    // One pass over K does the whole step, unless a solve or a relaxing u comes in between.
    const bool fused = plain_ && !factor_;
    const double kick = 0.5 * (before + after) * scaling_.sigma;
    const double drift = after * scaling_.sigma;
    theta_.for_runs([&](Offset begin, Offset end) {
      const Offset first = begin * system().block;
      const Offset length = (end - begin) * system().block;
      double* const v = &v_[first];
      sparse::RunBuffer force;
      sparse::multiply_nodes(theta_.stiffness(), begin, end, u_.data(), force.data());
      for (Offset i = 0; i < length; ++i) v[i] -= kick * force[i];
      if (!diagonal_damping_.empty()) {
        for (Offset i = 0; i < length; ++i) v[i] /= 1 + 0.5 * before * diagonal_damping_[first + i];
      }
      if (!fused) return;
      for (Offset i = 0; i < length; ++i) next_u_[first + i] = u_[first + i] + drift * v[i];
    });
    if (factor_ && before > 0) factor_->solve(v_);
    fused ? u_.swap(next_u_) : relax_and_drift(after, next);
  }

  void relax_and_drift(double h, const std::vector<Impulse>& impulse) {
    next_u_ = u_;
    for (std::size_t l = 0; l < loads_.size(); ++l) loads_[l].drive.add_to(next_u_, impulse[l].start + impulse[l].end);
    for (Index j = 0; j < count(u_); ++j) {
      const double driving = theta_.driver()[j] < 0 ? 0 : v_[theta_.driver()[j]];
      const double relaxed = 0.5 * h * theta_.relaxation()[j];
      u_[j] = (next_u_[j] - relaxed * u_[j] + h * scaling_.sigma * driving) / (1 + relaxed);
    }
  }

  Scaling scaling_;
  BlockGenerator theta_;
  bool plain_;
  std::vector<PackedLoad> loads_;
  Csr damping_;
  Vector diagonal_damping_;
  std::optional<Cholesky> factor_;
  Vector u_;
  Vector v_;
  Vector next_u_;
};

}  // namespace

std::unique_ptr<Integrator> make_central_difference(const LinearSystem& system, const TimeGrid& grid, Offset substeps,
                                                    const Context& context) {
  return std::make_unique<CentralDifference>(system, grid, substeps, context);
}

}  // namespace expodyn::integrate
