// summary.json
#pragma once

#include "app/simulation.hpp"

namespace expodyn::app {

struct Summary {
  Method method = Method::exponential;
  integrate::Plan plan;
  /// In seconds.
  double prepare = 0;
  double step = 0;
  double output = 0;
  double rounding = 0;
};

/// All ranks call this.
std::string summary_json(const Simulation& simulation, const Summary& summary);

}  // namespace expodyn::app
