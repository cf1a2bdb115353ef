#include <algorithm>
#include <cmath>

#include "lib/distributed/tpetra_team.hpp"
#include "lib/distributed/zoltan.hpp"

namespace expodyn::distributed {

// Each rank hands Zoltan2 a slice of the points, for its multi-jagged coordinate bisection.
std::vector<int> TpetraTeam::partition(std::span<const double> points) const {
  const Offset total = std::ssize(points) / 3;
  std::vector<int> result(total);
  if (total < Offset{4} * size_) {
    for (Offset k = 0; k < total; ++k) result[k] = static_cast<int>(k * size_ / total);
    return result;
  }
  const Offset first = total * rank_ / size_;
  // It cuts across each axis that it is given, in turn: so the longest comes first, and a much shorter one not at all.
  std::vector<std::pair<double, int>> sides;
  for (int axis = 0; axis < 3; ++axis) {
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (Offset k = 0; k < total; ++k) {
      lowest = std::min(lowest, points[3 * k + axis]);
      highest = std::max(highest, points[3 * k + axis]);
    }
    sides.emplace_back(highest - lowest, axis);
  }
  std::sort(sides.rbegin(), sides.rend());
  std::vector<const double*> coordinates;
  for (const auto& [length, axis] : sides) {
    if (length * size_ >= sides[0].first) coordinates.push_back(&points[3 * first + axis]);
  }
  const auto own = multijagged(first, static_cast<int>(total * (rank_ + 1) / size_ - first), coordinates, ranks_);
  Vector parts(total);
  std::copy(own.begin(), own.end(), parts.begin() + first);
  sum_each(parts);
  std::transform(parts.begin(), parts.end(), result.begin(), [](double part) { return static_cast<int>(part); });
  return result;
}

}  // namespace expodyn::distributed
