#include "lib/integrate/scaling.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "lib/io/errors.hpp"
#include "lib/sparse/parallel.hpp"

namespace expodyn::integrate {
namespace {

double largest_row_sum(const LinearSystem& system, const Csr& a, const Vector& row_weight,
                       const Vector& column_weight) {
  Vector sums(a.rows);
  sparse::parallel_ranges(a.rows, 4096, [&](Offset begin, Offset end) {
    for (auto i = static_cast<Index>(begin); i < end; ++i) {
      double sum = 0;
      sparse::for_row(a, i, [&](Index j, double value) { sum += std::abs(value) * column_weight[j]; });
      sums[i] = system.v_ownership.owns(i) ? sum * row_weight[i] : 0;
    }
  });
  return system.team->max(sparse::max_norm(sums));
}

/// The root of the heaviest mass over the lightest, among unknowns of one unit.
double mass_spread(const LinearSystem& system) {
  std::array<double, 2> lightest{HUGE_VAL, HUGE_VAL};
  std::array<double, 2> heaviest{0, 0};
  for (Index i = 0; i < system.v_size(); ++i) {
    if (!system.v_ownership.owns(i)) continue;
    const std::size_t kind = !system.is_rotation.empty() && system.is_rotation[i] != 0 ? 1 : 0;
    lightest.at(kind) = std::min(lightest.at(kind), system.mass[i]);
    heaviest.at(kind) = std::max(heaviest.at(kind), system.mass[i]);
  }
  system.team->max_each(heaviest);
  for (double& mass : lightest) mass = system.team->min(mass);
  return std::sqrt(std::max({1.0, heaviest[0] / lightest[0], heaviest[1] / lightest[1]}));
}

}  // namespace

Scaling::Scaling(const LinearSystem& system, double duration) : u_weight(system.u_size(), HUGE_VAL) {
  for (const double mass : system.mass) v_weight.push_back(1 / std::sqrt(mass));
  const Ghosts ghosts(system);
  ghosts.fill_v(v_weight);
  // A u that nothing drives counts with the heaviest mass that it acts on.
  if (std::count(system.driver.begin(), system.driver.end(), -1) > 0) {
    sparse::for_entries(system.stiffness,
                        [&](Index i, Index j, double) { u_weight[j] = std::min(u_weight[j], v_weight[i]); });
  }
  const double of_heaviest = v_weight.empty() ? 1 : *std::min_element(v_weight.begin(), v_weight.end());
  for (Index j = 0; j < system.u_size(); ++j) {
    if (system.driver[j] >= 0) u_weight[j] = v_weight[system.driver[j]];
    if (std::isinf(u_weight[j])) u_weight[j] = of_heaviest;
  }
  ghosts.fill_u(u_weight);
  const Vector& rates = system.relaxation;
  has_u = system.team->any(!rates.empty());
  most_relaxation = system.team->max(sparse::max_norm(rates));
  least_relaxation = system.team->min(rates.empty() ? most_relaxation : *std::min_element(rates.begin(), rates.end()));
  stiffness_bound = largest_row_sum(system, system.stiffness, v_weight, u_weight);
  damping_bound = largest_row_sum(system, system.damping, v_weight, v_weight);
  sigma = std::max(std::sqrt(stiffness_bound), 1 / duration);
  const double decay = system.mass_damping + system.stiffness_damping * stiffness_bound + damping_bound;
  rate_bound = sigma + std::max(decay, most_relaxation);
  if (!std::isfinite(rate_bound * duration))
    give_up("overflow: stiffness or damping over mass is beyond the largest double");
  constexpr double safety = 2;
  amplification_ = safety * duration * mass_spread(system) * (has_u ? rate_bound * duration : 1);
}

NodeGraph::NodeGraph(const LinearSystem& system) {
  std::vector<Index> v_node;
  for (const Index slot : system.slot) v_node.push_back(slot / system.block);
  driven_nodes = v_node.empty() ? 0 : 1 + *std::max_element(v_node.begin(), v_node.end());
  Index nodes = driven_nodes;
  for (const Index driver : system.driver) u_node.push_back(driver >= 0 ? v_node[driver] : nodes++);
  const auto member = sparse::positions(system.slot, nodes * system.block);
  edges.columns = nodes;
  std::vector<Index> last_row(nodes, -1);
  for (Index node = 0; node < nodes; ++node) {
    const auto connect = [&](Index other) {
      if (std::exchange(last_row[other], node) != node) sparse::append(edges, other, 1.0);
    };
    for (Index c = 0; c < system.block; ++c) {
      const Index i = member[node * system.block + c];
      if (i < 0 || !system.v_ownership.owns(i)) continue;
      sparse::for_row(system.stiffness, i,
                      [&](Index j, double) { connect(system.u_ownership.owns(j) ? u_node[j] : node); });
      sparse::for_row(system.damping, i,
                      [&](Index j, double) { connect(system.v_ownership.owns(j) ? v_node[j] : node); });
    }
    sparse::end_row(edges);
  }
  sparse::normalise(edges);
}

Vector Generator::pack(const State& state) const {
  Vector momentum = state.v;
  for (Index i = 0; i < count(momentum); ++i) momentum[i] *= system_.mass[i];
  return pack_load(state.u, momentum);
}

Vector Generator::pack_load(std::span<const double> drive, std::span<const double> force) const {
  Vector x(layout_.size);
  for (Index j = 0; j < count(drive); ++j) {
    if (system_.u_ownership.owns(j)) x[layout_.u_place[j]] = drive[j] * scaling_.sigma / scaling_.u_weight[j];
  }
  for (Index i = 0; i < count(force); ++i) {
    if (system_.v_ownership.owns(i)) x[layout_.v_place[i]] = force[i] * scaling_.v_weight[i];
  }
  return x;
}

void Generator::unpack(std::span<const double> x, const State* origin, State& state) const {
  const auto unpack_part = [&](Vector State::*part, const std::vector<Index>& place, const Vector& weight,
                               double scale) {
    Vector& values = state.*part;
    values.resize(place.size());
    sparse::parallel_ranges(count(place), 16384, [&](Offset begin, Offset end) {
      for (Offset i = begin; i < end; ++i) {
        values[i] =
            (origin != nullptr ? (origin->*part)[i] : 0) + (place[i] < 0 ? 0 : x[place[i]]) * (weight[i] * scale);
      }
    });
  };
  unpack_part(&State::u, layout_.u_place, scaling_.u_weight, 1 / scaling_.sigma);
  unpack_part(&State::v, layout_.v_place, scaling_.v_weight, 1);
}

}  // namespace expodyn::integrate
