// The integrators on systems with closed forms.
#include <numbers>

#include "tests/support/cases.hpp"

namespace expodyn::test {
namespace {

using std::numbers::pi;

class Oscillator : public CaseTest {
 protected:
  /// m = 2 and k = 2·ω².
  std::string oscillator(double omega, const std::string& rest) {
    folder.write("M.mtx", "%%MatrixMarket matrix array real general\n1 1\n2\n");
    folder.write("K.mtx", fmt::format("%%MatrixMarket matrix array real general\n1 1\n{}\n", 2 * omega * omega));
    return R"(
model: {type: matrices, mass: M.mtx, stiffness: K.mtx}
output:
  probes: [{name: u, dof: 1, quantity: displacement}, {name: v, dof: 1, quantity: velocity},
           {name: a, dof: 1, quantity: acceleration}, {name: felt, dof: 1, quantity: absolute_acceleration}]
)" + rest;
  }
};

double step_response(double omega, double t) { return t > 0 ? (1 - std::cos(omega * t)) / (omega * omega) : 0; }
double ramp_response(double omega, double t) { return t > 0 ? (t - std::sin(omega * t) / omega) / (omega * omega) : 0; }

TEST_F(Oscillator, BathesTwoMassesByAllThreeMethods) {
  folder.write("M.mtx", "%%MatrixMarket matrix array real general\n2 1\n2\n1\n");
  folder.write("K.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n6\n-2\n4\n");
  const std::string text = R"(
model: {type: matrices, mass: M.mtx, stiffness: K.mtx}
loads: [{force: [0, 10]}]
time: {end: 3.36, step: 0.28}
output: {probes: [{name: a, dof: 1, quantity: displacement}, {name: b, dof: 2, quantity: displacement}]}
)";
  for (const auto& [method, a, b, digits] : {std::tuple{"exponential", 1.157, 2.489, 5e-4},
                                             {"newmark", 1.40, 2.31, 5e-3},
                                             {"central-difference", 1.02, 2.60, 5e-3}}) {
    const Table probes = run(text, {fmt::format("integrator.method={}", method)}).probes;
    ASSERT_EQ(probes.at("time").size(), 13);
    EXPECT_NEAR(probes.at("a").back(), a, digits) << method;
    EXPECT_NEAR(probes.at("b").back(), b, digits) << method;
  }
  // The highest frequency is √5.
  EXPECT_THAT(refusal(text, {"integrator.method=central-difference", "time.step=0.9"}),
              AllOf(HasSubstr("unstable"), HasSubstr("0.8944")));
}

TEST_F(Oscillator, CornersAndJumpsFallAnywhereAndTheLastStepIsShort) {
  for (const double omega : {3.0, 700.0}) {
    for (const std::string& form : forms) {
      const auto outcome = run(oscillator(omega, R"(
loads: [{force: [2], amplitude: {table: [[0.13, 0], [0.171, 1], [1.234, 1], [1.234, -0.5]]}}]
time: {end: 3.1, step: 0.5}
)"),
                               {form});
      EXPECT_EQ(outcome.probes.at("time").back(), 3.1);
      EXPECT_LT(deviation(outcome.probes, "u",
                          [&](double t) {
                            return (ramp_response(omega, t - 0.13) - ramp_response(omega, t - 0.171)) / 0.041 -
                                   1.5 * step_response(omega, t - 1.234);
                          }),
                1e-8)
          << form;
      EXPECT_LT(sparse::max_norm(outcome.energy.at("balance")), 1e-8 * sparse::max_norm(outcome.energy.at("work")))
          << form;
    }
  }
}

TEST_F(Oscillator, ResonanceAndAFreeMassNeedNoInverse) {
  for (const std::string& form : forms) {
    const std::string sine =
        "loads: [{force: [2], amplitude: {sine: {frequency: 1, phase: 90}}}]\ntime: {end: 50, step: 1.7}";
    EXPECT_LT(deviation(run(oscillator(2 * pi, sine), {form}).probes, "u",
                        [](double t) { return t * std::sin(2 * pi * t) / (4 * pi); }),
              1e-8);
    const auto free =
        run(oscillator(0, "loads: [{gravity: [-9]}]\ninitial: {velocity: [3]}\ntime: {end: 50, step: 1.7}"), {form});
    EXPECT_LT(deviation(free.probes, "u", [](double t) { return 3 * t - 4.5 * t * t; }), 1e-12);
    EXPECT_LT(deviation(free.energy, "work", [](double t) { return -18 * (3 * t - 4.5 * t * t); }), 1e-12);
  }
}

TEST_F(Oscillator, ExpressionsAndWaveletsAreFollowedToTheTolerance) {
  for (const std::string& form : forms) {
    const auto response = [&](double omega, const std::string& amplitude) {
      return run(oscillator(omega, "loads: [{force: [2], amplitude: " + amplitude + "}]\ntime: {end: 4, step: 0.4}"),
                 {form})
          .probes;
    };
    EXPECT_LT(deviation(response(3, "{expression: exp(-2*t)}"), "u",
                        [](double t) { return (std::exp(-2 * t) - std::cos(3 * t) + 2 * std::sin(3 * t) / 3) / 13; }),
              1e-8);
    EXPECT_LT(deviation(response(3, "{expression: 't < 1.2345 ? 0 : 1'}"), "u",
                        [](double t) { return step_response(3, t - 1.2345); }),
              1e-8);
    EXPECT_LT(deviation(response(0, "{expression: sqrt(t)}"), "u", [](double t) { return 4 * std::pow(t, 2.5) / 15; }),
              1e-8);
    // A pulse far shorter than a step.
    EXPECT_LT(deviation(response(0, "{expression: exp(-((t - 1.1)/1e-4)^2)}"), "v",
                        [](double t) { return t > 1.1 ? 1e-4 * std::sqrt(pi) : 0; }),
              1e-8);
    EXPECT_LT(deviation(response(0, "{ricker: {frequency: 1, delay: 2}}"), "v",
                        [](double t) { return (t - 2) * std::exp(-std::pow(pi * (t - 2), 2)); }),
              1e-8);
  }
}

TEST_F(Oscillator, ARecordsSpacingNeedNotMatchTheStep) {
  std::string record;
  Vector values;
  for (int k = 0; k < 200; ++k) record += fmt::format("{}\n", values.emplace_back(std::sin(0.37 * k * k)));
  folder.write("record.txt", record);
  const auto exact = [&](double t) {
    double u = -values.back() * step_response(9, t - 199 * 0.01);
    for (int k = 0; k < 199; ++k)
      u += (values[k + 1] - values[k]) / 0.01 * (ramp_response(9, t - k * 0.01) - ramp_response(9, t - (k + 1) * 0.01));
    return -u;
  };
  for (const std::string& form : forms) {
    for (const char* step : {"time.step=0.025", "time.step=0.0073", "time.step=0.31"}) {
      const Table probes =
          run(oscillator(
                  9, "loads: [{ground_acceleration: [1], amplitude: {file: record.txt, step: 0.01}}]\ntime: {end: 3}"),
              {form, step})
              .probes;
      EXPECT_LT(deviation(probes, "u", exact), 1e-8) << form << step;
      EXPECT_LT(deviation(probes, "felt", [&](double t) { return -81 * exact(t); }), 1e-8) << form << step;
    }
  }
}

TEST_F(Oscillator, WorkAndDissipationAreExactOverStepsLongerThanThePeriod) {
  // A sudden force on a critically damped mass: u = 1 - (1 + 5t)·e^(-5t).
  const auto u = [](double t) { return 1 - (1 + 5 * t) * std::exp(-5 * t); };
  for (const std::string& form : forms) {
    const Table energy =
        run(oscillator(5, "damping: {mass: 4, stiffness: 0.24}\nloads: [{force: [50]}]\ntime: {end: 9, step: 1.5}"),
            {form})
            .energy;
    EXPECT_LT(deviation(energy, "work", [&](double t) { return 50 * u(t); }), 1e-8);
    EXPECT_LT(deviation(energy, "dissipation",
                        [](double t) { return 25 * (1 - (1 + 10 * t + 50 * t * t) * std::exp(-10 * t)); }),
              1e-8);
  }
}

TEST_F(Oscillator, TheClassicalMethodsAreOfSecondOrderAcrossAJump) {
  const std::string text = oscillator(
      3, "loads: [{force: [2], amplitude: {table: [[0, 1], [0.777, 1], [0.777, 0]]}}]\ntime: {end: 9, step: 0.3}");
  for (const char* method : {"integrator.method=newmark", "integrator.method=central-difference"}) {
    const auto error = [&](const char* substeps) {
      return deviation(run(text, {method, substeps}).probes, "u",
                       [](double t) { return step_response(3, t) - step_response(3, t - 0.777); });
    };
    EXPECT_NEAR(std::log2(error("integrator.substeps=16") / error("integrator.substeps=64")) / 2, 2, 0.1) << method;
  }
}

TEST_F(Oscillator, ChoprasPeaksUnderElCentro) {
  if (!has_public_data()) GTEST_SKIP() << "the public records are absent";
  for (const auto& [period, peak] : {std::pair{0.5, 2.67}, {1.0, 5.97}, {2.0, 7.47}}) {
    const Table probes = run(oscillator(2 * pi / period, R"(
loads: [{ground_acceleration: [1], amplitude: {file: SHARED/records/elcentro_chopra.csv, scale: 386.09}}]
time: {end: 31, step: 0.02}
)"),
                             {fmt::format("damping.mass={}", 0.04 * 2 * pi / period)})
                             .probes;
    EXPECT_NEAR(sparse::max_norm(probes.at("u")), peak, 0.01);  // the last published digit
    RecordProperty(fmt::format("peak_{}", period), std::to_string(sparse::max_norm(probes.at("u"))));
  }
}

}  // namespace
}  // namespace expodyn::test
