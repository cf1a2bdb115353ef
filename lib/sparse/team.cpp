#include "lib/sparse/team.hpp"

#include <cmath>

namespace expodyn::sparse {

const Team& Team::alone() {
  static const Team team;
  return team;
}

double Team::sum(double value) const {
  sum_each({&value, 1});
  return value;
}

double Team::max(double value) const {
  if (size() > 1 && std::isnan(value)) value = HUGE_VAL;  // a reduction might drop it
  max_each({&value, 1});
  return value;
}

bool Team::has_least(double value, double tie_break) const {
  bool least = true;
  for (const double key : {value, tie_break, double(rank())}) least = (min(least ? key : HUGE_VAL) == key) && least;
  return least;
}

}  // namespace expodyn::sparse
