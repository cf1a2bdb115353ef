#include <numbers>

#include "tests/support/cases.hpp"

namespace expodyn::test {
namespace {

using std::numbers::pi;
using Solid = CaseTest;

class Patch : public CaseTest, public testing::WithParamInterface<std::string> {};

// Under a uniform stress every cell must be exact, whatever its shape and orientation.
TEST_P(Patch, UniformTensionAndPressure) {
  const std::string mesh = GetParam();
  const bool solid = mesh.find("hedron") != std::string::npos;
  Settings settings{"mesh={file: DATA/" + mesh + "}"};
  settings.insert(settings.end(), {solid ? "constraints.2={region: zmin, fix: [z]}" : "model.plane=stress",
                                   solid ? "initial.equilibrium.0.traction=[6, 0, 0]" : "model.thickness=0.5",
                                   solid ? "output.probes.1.at=[2, 1, 0.3]" : "time.end=1e-9"});
  const std::string text = R"(
model: {type: solid}
materials: [{region: left, young: 1000, poisson: 0.25, density: 3}, {region: right, young: 1000, poisson: 0.25, density: 3}]
constraints: [{region: xmin, fix: [x]}, {region: ymin, fix: [y]}]
initial: {equilibrium: [{region: end, traction: [6, 0]}, {region: ymax, pressure: 2}]}
time: {end: 1e-9, step: 1e-9}
output:
  probes: [{name: s, at: [0.93, 0.41], quantity: stress}, {name: u, at: [2, 1], quantity: displacement},
           {name: r, region: xmin, quantity: reaction}]
)";
  const Table probes = run(text, settings).probes;
  EXPECT_NEAR(probes.at("s.xx")[0], 6, 1e-9);
  EXPECT_NEAR(probes.at("s.yy")[0], -2, 1e-9);
  EXPECT_NEAR(probes.at("s.xy")[0], 0, 1e-9);
  EXPECT_NEAR(probes.at("u.x")[0], 2 * (6 + 0.25 * 2) / 1000, 1e-12);
  EXPECT_NEAR(probes.at("u.y")[0], (-2 - 0.25 * 6) / 1000, 1e-12);
  EXPECT_NEAR(probes.at("r.x")[0], -3, 1e-9);
  EXPECT_NEAR(check(text, settings).figure("total mass:"), 3, 1e-9);
}

INSTANTIATE_TEST_SUITE_P(Cells, Patch,
                         testing::Values("triangle3.msh", "triangle6.msh", "quad4.msh", "quad8.msh", "quad9.msh",
                                         "mixed.msh", "tetrahedron4.msh", "tetrahedron10.msh", "hexahedron8.msh",
                                         "hexahedron20.msh", "hexahedron27.msh", "hexahedron20.inp",
                                         "tetrahedron10.inp", "quad8.msh, degree: 8", "hexahedron8.msh, degree: 3"));

/// Fixed at x = 0 and free at x = 1, with unit wave speed, in its second mode.
const std::string rod = R"(
model: {type: solid}
mesh: {box: {size: [1], cells: [20]}}
materials: [{region: all, young: 4, density: 4}]
constraints: [{region: xmin, fix: [x]}]
initial: {displacement: [sin(1.5*pi*x)]}
time: {end: 3, step: 0.1}
integrator: {tolerance: 1e-12}
output: {probes: [{name: tip, at: [1], quantity: displacement}]}
)";

TEST_F(Solid, AStandingWaveConvergesAtSecondOrderAndSpectrallyInTheDegree) {
  const auto error = [&](const Settings& settings) {
    return deviation(run(rod, settings).probes, "tip.x", [](double t) { return -std::cos(1.5 * pi * t); });
  };
  EXPECT_NEAR(std::log2(error({"mesh.box.cells=[40]"}) / error({"mesh.box.cells=[80]"})), 2, 0.02);
  double before = 1;
  for (const int degree : {2, 4, 6, 8}) {
    const double now = error({"mesh.box.cells=[3]", fmt::format("mesh.degree={}", degree)});
    EXPECT_LT(now, before / 20) << degree;
    RecordProperty(fmt::format("degree_{}", degree), fmt::format("{:.1e}", before = now));
  }
  EXPECT_LT(before, 1e-9);
}

TEST_F(Solid, EnergyIsKeptOver100000Steps) {
  for (const std::string& form : forms) {
    const Table energy = run(rod, {form, "time.end=1e4", "integrator.tolerance=1e-8", "initial.velocity=[x^2]"}).energy;
    ASSERT_EQ(energy.at("time").size(), 100001);
    const double start = energy.at("kinetic")[0] + energy.at("strain")[0];
    EXPECT_NEAR((energy.at("kinetic").back() + energy.at("strain").back()) / start, 1, 1e-8);
    EXPECT_LT(sparse::max_norm(energy.at("balance")), 1e-8 * start);
  }
}

TEST_F(Solid, APulseLeavesThroughAnAbsorbingEnd) {
  for (const std::string& form : forms) {
    const Table energy =
        run(rod, {form, "mesh.degree=6", "constraints=[{region: xmax, absorbing: true}]", "time={end: 2.5, step: 0.25}",
                  "initial={displacement: ['exp(-((x - 0.5)/0.08)^2)']}"})
            .energy;
    const double start = energy.at("strain")[0];
    EXPECT_NEAR((energy.at("kinetic")[4] + energy.at("strain")[4]) / start, 0.5, 1e-4);
    EXPECT_LT((energy.at("kinetic").back() + energy.at("strain").back()) / start, 1e-9);
    RecordProperty("left", fmt::format("{:.1e}", (energy.at("kinetic").back() + energy.at("strain").back()) / start));
  }
}

const std::string plate = R"(
model: {type: solid, plane: strain}
mesh: {box: {size: [0.6, 0.05], cells: [60, 3]}}
materials: [{region: all, young: 2e11, poisson: 0.3, density: 8000}]
constraints: [{region: xmin, fix: [x, y]}]
loads: [{region: xmax, traction: [1e6, 2e5], amplitude: {table: [[0, 0], [7e-6, 1]]}}]
time: {end: 4e-4, step: 2e-6}
output: {probes: [{name: u, at: [0.6, 0.02], quantity: displacement}, {name: v, at: [0.3, 0], quantity: velocity}]}
)";

TEST_F(Solid, TheHistoryAndTheFillAreTheSameInMillimetres) {
  const auto nonzeros = [&] {
    const std::string summary = io::read_bytes(folder / "out/summary.json");
    return std::stod(summary.substr(summary.find("\"nonzeros\":") + 11));
  };
  const Table metres = run(plate, {forms[0]}).probes;
  const double fill = nonzeros();
  Table millimetres =
      run(plate, {forms[0], "mesh.scale=1000", "materials.0.young=2e5", "materials.0.density=8e-9",
                  "loads.0.traction=[1, 0.2]", "output.probes.0.at=[600, 20]", "output.probes.1.at=[300, 0]"})
          .probes;
  for (auto& [name, values] : millimetres) {
    for (double& value : values) value /= name == "time" ? 1 : 1000;
  }
  EXPECT_LT(difference(metres, millimetres), 1e-9);
  EXPECT_NEAR(nonzeros() / fill, 1, 0.01);
}

TEST_F(Solid, TheHistoryIsTheSameAtVeryDifferentSteps) {
  for (const std::string& form : forms) {
    const Table coarse = run(plate, {form, "time.step=1e-4"}).probes;
    Table fine = run(plate, {form, "time.step=1e-7"}).probes;
    for (auto& [name, values] : fine) values = {values[0], values[1000], values[2000], values[3000], values[4000]};
    EXPECT_LT(difference(fine, coarse), 1e-8);
  }
}

TEST_F(Solid, AllMethodsAgreeOnSupportMotionDashpotsAndDampingByMaterial) {
  const std::string text = R"(
model: {type: solid, plane: stress}
mesh: {file: DATA/mixed.msh}
materials: [{region: left, young: 10, poisson: 0.3, density: 1, damping: {stiffness: 0.02}}, {region: 12, young: 4, poisson: 0.2, density: 2}]
damping: {mass: 0.3}
masses: [{at: [2, 1], mass: 0.5}]
springs: [{at: [2, 0], stiffness: [1, 2], to: [0.8, 1]}]
dashpots: [{at: [2, 1], damping: 0.4}]
constraints:
  - {region: xmin, fix: [x], displacement: {y: 0.1*y}, amplitude: {sine: {frequency: 0.4, phase: 30}}}
  - {at: [1.2, 0], displacement: {y: 0.05}, amplitude: {table: [[0.3, 0], [1.1, 1]]}}
  - {region: end, absorbing: true}
time: {end: 3, step: 0.25}
output: {probes: [{name: u, at: [1.7, 0.6], quantity: displacement}, {name: r, region: xmin, quantity: reaction}]}
)";
  const Outcome exact = run(text, {forms[0]});
  for (const auto& [setting, limit] : {std::pair{forms[1], 1e-8},
                                       {"integrator={method: newmark, substeps: 400}", 2e-5},
                                       {"integrator={method: central-difference, substeps: 400}", 2e-5}}) {
    const Outcome other = run(text, {setting});
    EXPECT_LT(difference(exact.probes, other.probes), limit) << setting;
    EXPECT_LT(difference(exact.energy, other.energy), limit) << setting;
  }
}

TEST_F(Solid, TheWorkOfASupportIsItsReactionTimesItsVelocity) {
  const Outcome outcome =
      run(rod, {"initial=null", "damping={mass: 0.2, stiffness: 0.01}", "time.step=2e-4",
                "constraints=[{region: xmin, displacement: {x: 0.1}, amplitude: {expression: 1 - cos(2*t)}}]",
                "output.probes=[{name: r, at: [0], quantity: reaction}, {name: v, at: [0], quantity: velocity}]"});
  const Vector& r = outcome.probes.at("r.x");
  const Vector& v = outcome.probes.at("v.x");
  const double work = 2e-4 * (sparse::dot(r, v) - 0.5 * r.back() * v.back());
  EXPECT_NEAR(outcome.energy.at("work").back() / work, 1, 1e-6);
}

TEST_F(Solid, LamesCylinderOnCurvedCellsAndInAxisymmetry) {
  const std::string text = R"(
model: {type: solid, plane: strain}
mesh: {file: DATA/ring.msh}
materials: [{region: all, young: 1000, poisson: 0.3, density: 1}]
constraints: [{region: ymin, fix: [y]}, {region: xmin, fix: [x]}]
initial: {equilibrium: [{region: bore, pressure: 3}]}
time: {end: 1e-9, step: 1e-9}
output: {probes: [{name: u, at: [1, 0], quantity: displacement}, {name: s, at: [1.5, 0], quantity: stress}]}
)";
  const double exact = 1.3 / 1000 * (0.4 + 4);
  EXPECT_NEAR(run(text).probes.at("u.x")[0] / exact, 1, 1e-3);
  EXPECT_NEAR(check(text).figure("total mass:"), 0.75 * pi, 1e-5);

  folder.write("wall.inp", "*Node\n1, 1, 0\n2, 2, 0\n3, 2, 1\n4, 1, 1\n*Element, type=CAX4\n1, 1, 2, 3, 4\n");
  const Settings tube{"model.plane=axisymmetric", "mesh={file: wall.inp, degree: 8}",
                      "constraints.1={region: ymax, fix: [y]}", "initial.equilibrium.0.region=xmin"};
  const Table probes = run(text, tube).probes;
  EXPECT_NEAR(probes.at("u.x")[0] / exact, 1, 1e-8);
  EXPECT_NEAR(probes.at("s.zz")[0], 1 + 4 / 2.25, 1e-4);
  EXPECT_NEAR(check(text, tube).figure("total mass:"), 3 * pi, 1e-8);
}

TEST_F(Solid, ASolidCylinderHasBesselsRadialFrequency) {
  // With ν = 0, the lowest radial mode has J₁′(ω·R/c) = 0.
  const auto modes = check(rod, {"model.plane=axisymmetric", "mesh={box: {size: [1, 0.05], cells: [12, 1]}, degree: 4}",
                                 "materials.0.poisson=0", "constraints=[{region: all, fix: [y]}]", "initial=null"})
                         .modes();
  EXPECT_NEAR(2 * pi * modes.at(0)[0], 1.8411837813, 1e-5);
}

TEST_F(Solid, NafemsFV32) {
  const auto modes = check(R"(
model: {type: solid, plane: stress}
mesh: {file: DATA/tapered.msh, degree: 4}
materials: [{region: plate, young: 200e9, poisson: 0.3, density: 8000}]
damping: {ratio: 0.03, frequencies: [44.623, 162.70]}
constraints: [{region: root, fix: [x, y]}]
time: {end: 1e-3, step: 1e-4}
)")
                         .modes();
  const std::array published{44.623, 130.03, 162.70, 246.05, 379.90, 391.44};
  for (std::size_t k = 0; k < published.size(); ++k) {
    EXPECT_NEAR(modes.at(k)[0] / published.at(k), 1, 0.01);
    RecordProperty(fmt::format("mode_{}", k + 1), std::to_string(modes[k][0]));
  }
  EXPECT_NEAR(modes[0][1], 0.03, 1e-4);
  EXPECT_NEAR(modes[2][1], 0.03, 1e-4);
}

TEST_F(Solid, AFreeCubeHasSixRigidModesAndNoEquilibrium) {
  const Settings cube{"mesh.box={size: [1, 1, 1], cells: [4, 4, 4]}", "materials.0.poisson=0.3", "constraints=[]",
                      "initial=null"};
  for (const auto& mode : check(rod, cube).modes()) EXPECT_EQ(mode[0], 0);
  EXPECT_THAT(refusal(rod, {"constraints=[]", "initial={equilibrium: [{gravity: [1]}]}"}),
              HasSubstr("no static equilibrium"));
}

TEST_F(Solid, GravityThatStaysLeavesTheBodyAtRest) {
  const Table probes = run(rod, {"initial={equilibrium: [{gravity: [3]}]}", "loads=[{gravity: [3]}]"}).probes;
  EXPECT_LT(deviation(probes, "tip.x", [](double) { return 1.5; }), 1e-11);
}

TEST_F(Solid, RoundingThatExceedsTheToleranceIsReported) {
  EXPECT_THAT(run(rod, {"integrator.tolerance=1e-15", "time.end=300"}).messages, HasSubstr("out of reach"));
  EXPECT_THAT(run(rod, {"integrator.tolerance=1e-8"}).messages, testing::Not(HasSubstr("warning")));
}

}  // namespace
}  // namespace expodyn::test
