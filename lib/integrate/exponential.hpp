// Exponential time integration: U(k+1) = e^H·U(k) + loads, to a tolerance over the whole run.
#pragma once

#include <optional>
#include <string>

#include "lib/integrate/integrator.hpp"

namespace expodyn::integrate {

enum class FormChoice { automatic, matrix, action };

struct ExponentialSettings {
  double tolerance = 1e-8;
  FormChoice form = FormChoice::automatic;
};

struct Estimate {
  double seconds = 0;
  double bytes = 0;
  /// Into how many parts the longest interval is divided.
  double divisions = 1;
  /// Matrix form: stored entries a row. Action form: the polynomial's degree.
  double size = 0;
  /// Action form: output steps that share one expansion.
  Index burst = 1;
};

struct Plan {
  FormChoice form = FormChoice::matrix;
  /// One line: which form, and why.
  std::string reason;
  std::optional<Estimate> matrix;
  std::optional<Estimate> action;

  /// Of the matrix form, once it is built.
  int taylor_terms = 0;
  int squarings = 0;
  Offset nonzeros = 0;

  /// Counted while stepping: passes over K or a stored exponential, and the bytes that they cannot avoid moving.
  Offset products = 0;
  double bytes_streamed = 0;
};

std::string describe(FormChoice form, const Estimate& estimate);

/// Estimates both forms and chooses, without building either. Gives up if the choice does not fit in memory.
Plan plan_exponential(const LinearSystem& system, const TimeGrid& grid, const ExponentialSettings& settings,
                      const Context& context = {});

/// Plans, tells the context's notice, and builds. What is planned, built and counted goes to `plan`,
/// which must outlive the integrator.
std::unique_ptr<Integrator> make_exponential(const LinearSystem& system, const TimeGrid& grid,
                                             const ExponentialSettings& settings, const Context& context = {},
                                             Plan* plan = nullptr);

}  // namespace expodyn::integrate
