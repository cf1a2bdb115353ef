#include "lib/integrate/matrix_generator.hpp"

#include <algorithm>
#include <numeric>

#include "lib/sparse/ordering.hpp"
#include "lib/sparse/panels.hpp"

namespace expodyn::integrate {
namespace {

Layout clustered_layout(const LinearSystem& system) {
  const NodeGraph graph(system);
  const auto order = sparse::cluster_ordering(graph.edges, system.u_size() == 0 ? sparse::lanes : sparse::lanes / 2);
  const auto position = sparse::positions(order, count(order));
  std::vector<Index> next(order.size() + 1);
  for (const Index node : graph.u_node) ++next[position[node] + 1];
  for (const Index slot : system.slot) ++next[position[slot / system.block] + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  Layout layout{sparse::padded(next.back())};
  for (const Index node : graph.u_node) layout.u_place.push_back(next[position[node]]++);
  for (const Index slot : system.slot) layout.v_place.push_back(next[position[slot / system.block]]++);
  return layout;
}

}  // namespace

MatrixGenerator::MatrixGenerator(const LinearSystem& system, const Scaling& scaling, double step)
    : Generator(system, scaling), step_(step) {
  set_layout(clustered_layout(system));
  const auto& u_place = layout().u_place;
  const auto& v_place = layout().v_place;
  const auto u_at = sparse::positions(u_place, layout().size);
  const auto v_at = sparse::positions(v_place, layout().size);
  const double beta = system.stiffness_damping;
  const auto put = [&](Index column, double value) {
    if (value != 0) sparse::append(h_, column, step * value);
  };
  h_.columns = system.u_size() + system.v_size();
  h_.value.reserve(system.stiffness.value.size() * (beta != 0 ? 2 : 1) + system.damping.value.size() + 2 * u_at.size());
  h_.column.reserve(h_.value.capacity());
  for (Index row = 0; row < h_.columns; ++row) {
    if (const Index j = u_at[row]; j >= 0) {
      put(row, -system.relaxation[j]);
      if (system.driver[j] >= 0) put(v_place[system.driver[j]], scaling.sigma);
    }
    if (const Index i = v_at[row]; i >= 0) {
      put(row, -system.mass_damping);
      sparse::for_row(system.stiffness, i, [&](Index j, double k) {
        const double scaled = k * (scaling.v_weight[i] * scaling.u_weight[j]);
        put(u_place[j], -scaled / scaling.sigma);
        if (system.driver[j] >= 0) put(v_place[system.driver[j]], -beta * scaled);
      });
      sparse::for_row(system.damping, i, [&](Index j, double c) { put(v_place[j], -c * (scaling.v_weight[i] * scaling.v_weight[j])); });
    }
    sparse::end_row(h_);
  }
  sparse::normalise(h_);
}

void MatrixGenerator::apply(std::span<const double> x, std::span<double> y) const {
  std::fill(y.begin(), y.end(), 0.0);
  sparse::multiply_add(h_, x, y, 1 / step_);
}

}  // namespace expodyn::integrate
