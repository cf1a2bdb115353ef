#include "lib/integrate/block_generator.hpp"

#include <algorithm>
#include <cmath>

#include "lib/integrate/lanczos.hpp"
#include "lib/sparse/ordering.hpp"

namespace expodyn::integrate {
namespace {

/// Whole blocks of any size, and whole tiles.
Index padded_length(Index length) { return (length + 23) / 24 * 24; }

/// The given order, unless a product would jump about in a vector that is larger than the cache.
std::vector<Index> node_order(const LinearSystem& system) {
  const Index n = system.v_size();
  const Index nodes = n == 0 ? 0 : 1 + *std::max_element(system.slot.begin(), system.slot.end()) / system.block;
  double distance = 0;
  double entries = 1;
  for (Index i = 0; i < n; i += 97) {
    const auto add = [&](Index other) {
      distance += other < 0 ? 0 : std::abs(system.slot[other] - system.slot[i]);
      ++entries;
    };
    sparse::for_row(system.stiffness, i, [&](Index j, double) { add(system.driver[j]); });
    sparse::for_row(system.damping, i, [&](Index j, double) { add(j); });
  }
  if (distance / entries < std::max(2000.0, 2 * std::pow(n, 2.0 / 3))) return sparse::natural_ordering(nodes);
  auto order = sparse::bandwidth_ordering(NodeGraph(system).edges);
  std::erase_if(order, [&](Index node) { return node >= nodes; });
  return order;
}

}  // namespace

BlockGenerator::BlockGenerator(const LinearSystem& system, const Scaling& scaling) : Generator(system, scaling) {
  const Index block = system.block;
  const auto order = node_order(system);
  const auto position = sparse::positions(order, count(order));
  v_length_ = padded_length(count(order) * block);
  std::vector<Index> v_place;
  for (const Index slot : system.slot) v_place.push_back(position[slot / block] * block + slot % block);

  // A paired u lies where its v does. Any other follows, in the order of its driver.
  const Index paired = system.is_paired() ? system.v_size() : 0;
  std::vector<Index> u_place(v_place.begin(), v_place.begin() + paired);
  u_place.resize(system.u_size());
  auto others = sparse::natural_ordering(system.u_size());
  others.erase(others.begin(), others.begin() + paired);
  const auto driver_place = [&](Index j) { return system.driver[j] < 0 ? -1 : v_place[system.driver[j]]; };
  std::stable_sort(others.begin(), others.end(), [&](Index a, Index b) { return driver_place(a) < driver_place(b); });
  Index u_length = paired > 0 ? v_length_ : 0;
  for (const Index j : others) u_place[j] = u_length++;
  u_length = padded_length(u_length);

  driver_.assign(u_length, -1);
  relaxation_.resize(u_length);
  for (Index j = 0; j < system.u_size(); ++j) {
    driver_[u_place[j]] = driver_place(j);
    relaxation_[u_place[j]] = system.relaxation[j];
  }
  Vector u_scale = scaling.u_weight;
  for (double& scale : u_scale) scale /= scaling.sigma * scaling.sigma;
  const sparse::Placement rows{v_place, scaling.v_weight};
  stiffness_ = sparse::to_blocks(system.stiffness, block, v_length_, rows, {u_place, u_scale});
  if (!system.damping.value.empty()) damping_ = sparse::to_blocks(system.damping, block, v_length_, rows, rows);
  grain_ = bytes() > 1e5 ? 0 : stiffness_.node_rows;

  for (Index& place : v_place) place += u_length;
  set_layout({u_length + v_length_, std::move(u_place), std::move(v_place)});
}

void BlockGenerator::apply(std::span<const double> x, std::span<double> y) const {
  const double sigma = scaling().sigma;
  const double beta = system().stiffness_damping * sigma;
  const double alpha = system().mass_damping;
  const double* const v = x.data() + u_length();
  strained_.resize(beta != 0 ? u_length() : 0);
  sparse::parallel_ranges(u_length(), 8192, [&](Offset begin, Offset end) {
    const sparse::FlushSubnormals flush;
    for (Offset j = begin; j < end; ++j) {
      const double driving = driver_[j] < 0 ? 0 : v[driver_[j]];
      y[j] = sigma * driving - relaxation_[j] * x[j];
      if (beta != 0) strained_[j] = x[j] + beta * driving;
    }
  });
  for_runs([&](Offset begin, Offset end) {
    const Offset first = begin * stiffness_.block;
    const Offset length = (end - begin) * stiffness_.block;
    double* const out = y.data() + u_length() + first;
    sparse::RunBuffer force;
    sparse::multiply_nodes(stiffness_, begin, end, beta != 0 ? strained_.data() : x.data(), force.data());
    for (Offset i = 0; i < length; ++i) out[i] = -sigma * force[i] - alpha * v[first + i];
    if (damping_.node_rows == 0) return;
    sparse::multiply_nodes(damping_, begin, end, v, force.data());
    for (Offset i = 0; i < length; ++i) out[i] -= force[i];
  });
}

double BlockGenerator::largest_stiffness(int iterations) const {
  if (scaling().stiffness_bound == 0) return 0;
  Vector u(u_length());
  const double estimate = largest_eigenvalue(v_length_, iterations, [&](const Vector& x, Vector& y) {
    for (Index j = 0; j < u_length(); ++j) u[j] = driver_[j] < 0 ? 0 : x[driver_[j]];
    for_runs([&](Offset begin, Offset end) {
      sparse::RunBuffer force;
      sparse::multiply_nodes(stiffness_, begin, end, u.data(), force.data());
      std::copy_n(force.begin(), (end - begin) * stiffness_.block, &y[begin * stiffness_.block]);
    });
  });
  return std::min(scaling().stiffness_bound, estimate * scaling().sigma * scaling().sigma);
}

double BlockGenerator::largest_damping(int iterations) const {
  if (damping_.node_rows == 0) return 0;
  const double bound = scaling().damping_bound;
  const double estimate = largest_eigenvalue(v_length_, iterations, [&](const Vector& x, Vector& y) {
    for_runs([&](Offset begin, Offset end) {
      sparse::RunBuffer force;
      sparse::multiply_nodes(damping_, begin, end, x.data(), force.data());
      for (Offset i = 0; i < (end - begin) * damping_.block; ++i) y[begin * damping_.block + i] = force[i] / bound;
    });
  });
  return bound * std::min(1.0, estimate);
}

}  // namespace expodyn::integrate
