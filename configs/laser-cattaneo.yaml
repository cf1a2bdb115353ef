# A 0.1 ps laser pulse on a gold film 100 nm thick, around the beam's axis. Compare the three laser-*.yaml cases.
#
# Under Cattaneo's law heat travels as a wave at 3.8 nm/ps: the back face peaks sharply as it arrives, at 26 ps.
# In energy.csv the heat stored is the heat absorbed, whatever the law.
#
# Units are nanometres, picoseconds, kelvins and attojoules, with the heat capacity per volume given as the density.
model: {type: heat, plane: axisymmetric}
mesh:
  box: {size: [400, 100], cells: [12, 12]}
  degree: 4
materials:
  - {region: all, conductivity: 0.315, density: 2.49e-3, specific_heat: 1, flux_lag: 8.5, gradient_lag: 0}
loads:
  - region: all
    source: "0.6 * exp(-(x/120)^2) * exp(-(100 - y)/15.3)"
    amplitude: {expression: "exp(-2.77*((t - 0.3)/0.1)^2)"}
initial: {temperature: 300}
time: {end: 40, step: 0.2}
output:
  probes:
    - {name: front, at: [0, 100], quantity: temperature}
    - {name: back, at: [0, 0], quantity: temperature}
    - {name: flux, at: [0, 50], quantity: heat_flux}
