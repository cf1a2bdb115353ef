// The stored form. Squaring passes through e^(H/2^j) for every j on its way to e^H: a ladder. Where an amplitude breaks
// within a step, or the last step is short, the rungs that the odd lengths need are kept as well.
#include <algorithm>
#include <map>

#include "lib/expm/fill.hpp"
#include "lib/expm/squaring.hpp"
#include "lib/expm/taylor.hpp"
#include "lib/integrate/displacement_rows.hpp"
#include "lib/integrate/form.hpp"
#include "lib/integrate/matrix_generator.hpp"
#include "lib/io/memory.hpp"

namespace expodyn::integrate {
namespace {

/// The scaled norm up to which the series is summed directly, and the least that is considered.
constexpr double series_limit = 4;
constexpr double finest_norm = 1.0 / 16;

/// Levels count halvings of the ladder's top.
struct Route {
  int base = 0;    ///< where the series is summed
  int target = 0;  ///< where the squarings end
  std::vector<bool> kept;
  double seconds = HUGE_VAL;
  double bytes = HUGE_VAL;
};

class MatrixForm final : public Form {
 public:
  explicit MatrixForm(const Task& task)
      : task_(task),
        can_halve_(DisplacementRows::suit(task.system)),
        top_(ladder_top(task.intervals, task.grid)),
        theta_(task.system, task.scaling, top_),
        entries_(team().max(double(sparse::nonzeros(theta_.h())))),
        norms_(theta_.h(), theta_.space()),
        fill_(theta_.h(), theta_.space(), norms_, series_limit, norms_.halvings_to(finest_norm),
              [&](int j) { return budget(j); }),
        route_(best_route(0, -1)) {
    update_estimate();
  }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }
  [[nodiscard]] const Forcing& forcing() const override { return *forcing_; }

  void build(Plan& plan) override {
    forcing_.emplace(theta_, task_.sources);
    auto f = sum_series(plan);
    const int base = route_.base;
    Rung rung = rung_by_series(*forcing_, length(base));
    for (int j = base;; --j) {
      rung.propagate = whole_product(f, plan);
      fill_.observe(j, team().max(double(sparse::tile_count(f->increment)) / std::max(1, count(f->increment.panels))));
      if (j > 0) route_ = best_route(0, j);
      auto square = j > route_.target ? try_square(*f, j, base) : nullptr;
      Rung next = square ? doubled(*forcing_, rung) : Rung{};
      if (!square || route_.kept[j]) {
        held_ += rung_bytes() + keep_half(*f, j, square ? sparse::bytes(square->increment) : 0, rung, plan);
        rungs_[j] = std::move(rung);
      }
      if (!square) {
        route_.target = j;
        break;
      }
      f = std::move(square);
      rung = std::move(next);
    }
    update_estimate();
    plan.matrix = estimate_;
    plan.products = 0;
    plan.bytes_streamed = 0;
    plan.squarings = base - route_.target;
    plan.nonzeros = static_cast<Offset>(team().sum(double(sparse::nonzeros(f->increment))));
  }

  Move next_move(double left) override {
    for (const auto& [level, rung] : rungs_) {
      if (const double times = repeats(left, rung.length, task_.grid.resolution()); times > 0) return {&rung, times};
    }
    return {};
  }

 private:
  using Shared = std::shared_ptr<expm::SplitMatrix>;

  [[nodiscard]] const sparse::Team& team() const { return *task_.system.team; }
  [[nodiscard]] double length(int level) const { return std::ldexp(top_, -level); }
  /// Each level gets an equal share of the error. Where only half of the rows are kept, they also act on Θ·x/σ.
  [[nodiscard]] double budget(int level) const {
    const double rate_over_state = can_halve_ ? task_.scaling.rate_bound / task_.scaling.sigma : 1;
    return task_.error_rate * length(level) / (1 + norms_.halvings_to(1)) / rate_over_state;
  }
  [[nodiscard]] double rung_bytes() const { return 16.0 * task_.sources.size() * task_.states; }
  [[nodiscard]] double theta_bytes() const { return sparse::entry_bytes * entries_; }
  /// A product with Θ, as so many streamed bytes: its rows are short, and its reads scattered.
  [[nodiscard]] double product_bytes() const { return 1.17 * theta_bytes() + 40.0 * task_.states; }
  [[nodiscard]] double fixed_bytes() const { return theta_bytes() + 128.0 * task_.states + 2 * rung_bytes(); }

  [[nodiscard]] sparse::Allowance allowance(int level, double other_bytes, const std::string& stage) const {
    sparse::Allowance result{budget(level), task_.context.memory - fixed_bytes() - held_ - other_bytes};
    if (task_.context.progress) result.progress = [this, stage](double done) { task_.context.progress(stage, done); };
    return result;
  }

  /// The product with a matrix of this size, counted in the plan.
  static decltype(Rung::propagate) counted(decltype(Rung::propagate) product, double bytes, Plan& plan) {
    return [product = std::move(product), bytes, &plan](std::span<const double> x, std::span<double> y) {
      product(x, y);
      ++plan.products;
      plan.bytes_streamed += bytes + 24.0 * double(x.size());
    };
  }

  decltype(Rung::propagate) whole_product(const Shared& f, Plan& plan) {
    const auto with_ghosts = std::make_shared<sparse::RowSpace::Reader>(theta_.space().reader(f->increment));
    return counted([f, with_ghosts](auto x, auto y) { f->apply((*with_ghosts)(x), y); }, sparse::bytes(f->increment),
                   plan);
  }

  /// Half of the rows pay for the product with Θ that they need, unless the matrix is narrow or lies in the first
  /// caches.
  [[nodiscard]] bool is_halved(int level) const {
    return can_halve_ && fill_.bytes(level) > std::max(5e5, 4 * product_bytes());
  }

  /// Lets the rung do with the displacements' rows, if that is faster and there is room to make them. Returns its
  /// bytes.
  double keep_half(const expm::SplitMatrix& f, int level, double other_bytes, Rung& rung, Plan& plan) {
    if (!is_halved(level)) return fill_.bytes(level);
    try {
      const auto rows = std::make_shared<DisplacementRows>(
          f, theta_, allowance(level, other_bytes + sparse::bytes(f.increment), "").bytes);
      rung.propagate =
          counted([rows](auto x, auto y) { rows->apply(x, y); }, sparse::bytes(rows->matrix()) + theta_bytes(), plan);
      return team().max(sparse::bytes(rows->matrix()));
    } catch (const sparse::TooLarge&) {
      return fill_.bytes(level);
    }
  }

  /// Where the sample has missed a dense spot, the step is divided further.
  Shared sum_series(Plan& plan) {
    for (;;) {
      try {
        auto series = expm::taylor_increment(theta_.h(), norms_, route_.base, theta_.space(),
                                             allowance(route_.base, 0, "Taylor series"));
        plan.taylor_terms = series.terms;
        return std::make_shared<expm::SplitMatrix>(std::move(series.increment.matrix));
      } catch (const sparse::TooLarge& excess) {
        if (route_.base == fill_.finest()) {
          give_up(
              "the matrix form needs about {} even with the step divided by {:.0f}, and the memory limit is {}; try "
              "integrator.form: action",
              io::format_bytes(excess.bytes + fixed_bytes()), std::ldexp(1.0, route_.base),
              io::format_bytes(task_.context.memory));
        }
        route_ = best_route(route_.base + 1, -1);
      }
    }
  }

  /// Nothing if the square does not fit: the ladder then ends here.
  Shared try_square(expm::SplitMatrix& f, int level, int base) {
    const auto stage = fmt::format("squaring {} of {}", base - level + 1, base - route_.target);
    try {
      auto squared = expm::square(f, theta_.space(), allowance(level - 1, 1.12 * sparse::bytes(f.increment), stage));
      return std::make_shared<expm::SplitMatrix>(std::move(squared.matrix));
    } catch (const sparse::TooLarge&) {
      return nullptr;
    }
  }

  /// The time to cross all intervals with the levels from `target` to `finest`; marks those that are used.
  double stepping_seconds(int target, int finest, std::vector<bool>& used) const {
    const double product = streaming_seconds(product_bytes() + 60.0 * task_.states);
    const double rate = task_.scaling.rate_bound + task_.sources.fastest_rate();
    const double resolution = task_.grid.resolution();
    double seconds = 0;
    for (const Interval& interval : task_.intervals) {
      double left = interval.length;
      for (int j = target; j <= finest && left > resolution; ++j) {
        const double times = repeats(left, length(j), resolution);
        if (times == 0) continue;
        used[j] = true;
        left -= times * length(j);
        const double bytes = is_halved(j) ? 0.55 * fill_.bytes(j) + product_bytes() : fill_.bytes(j);
        seconds += interval.number * times * (5e-7 + streaming_seconds(bytes + 2 * rung_bytes()));
      }
      if (left > resolution) seconds += interval.number * series_products(rate, left) * product;
    }
    return seconds;
  }

  /// The fastest route that fits, or else the smallest. If level `reached` is not -1, it has been built already.
  [[nodiscard]] Route best_route(int coarsest, int reached) const {
    Route best;
    const double memory = task_.context.memory;
    for (int base = reached < 0 ? coarsest : reached; base <= (reached < 0 ? fill_.finest() : reached); ++base) {
      if (reached < 0 && fill_.level(base).series_nanoseconds == 0) continue;
      for (int target = coarsest; target <= base; ++target) {
        // Once finer rungs are kept, they take what is left of an interval, and leaving a gap above them would not pay.
        for (int finest = rungs_.empty() ? target : base; finest <= base; ++finest) {
          Route route{base, target, std::vector<bool>(fill_.finest() + 1)};
          const double building = reached < 0 ? fill_.seconds(base, target) : fill_.squaring_seconds(base, target);
          route.seconds = building / modelled_cores + stepping_seconds(target, finest, route.kept);
          route.bytes = fixed_bytes() + held_ + fill_.peak_bytes(base, target);
          for (int j = target + 1; j <= finest; ++j) {
            if (route.kept[j]) route.bytes += rung_bytes() + (j > target + 1 ? fill_.bytes(j) : 0);
          }
          const bool fits = route.bytes <= memory;
          if (best.bytes <= memory ? fits && route.seconds < 0.98 * best.seconds : route.bytes < best.bytes)
            best = route;
        }
      }
    }
    return best;
  }

  void update_estimate() {
    if (!forcing_) estimate_ = {route_.seconds, route_.bytes};
    estimate_.divisions = std::ldexp(1.0, route_.target);
    estimate_.size = fill_.level(route_.target).width;
  }

  const Task& task_;
  bool can_halve_;
  double top_;
  MatrixGenerator theta_;
  double entries_;
  expm::PowerNorms norms_;
  expm::FillEstimate fill_;
  std::map<int, Rung> rungs_;
  double held_ = 0;
  Route route_;
  Estimate estimate_;
  std::optional<Forcing> forcing_;
};

}  // namespace

std::unique_ptr<Form> make_matrix_form(const Task& task) { return std::make_unique<MatrixForm>(task); }

}  // namespace expodyn::integrate
