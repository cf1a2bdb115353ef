# The folder "out" holds this case's results with a checkpoint of format version 1. Every later version must resume from
# it, so it is never written again.
model: {type: solid, plane: stress}
mesh:
  box: {size: [2, 1], cells: [3, 2]}
materials: [{region: all, young: 100, poisson: 0.3, density: 2}]
damping: {mass: 0.1, stiffness: 0.001}
constraints: [{region: xmin, fix: [x], displacement: {y: 0.01}, amplitude: {sine: {frequency: 1}}}]
loads: [{region: xmax, traction: [1, 0], amplitude: {table: [[0, 0], [0.73, 1]]}}]
initial: {velocity: [0.1*x, 0]}
time: {end: 1, step: 0.1}
output:
  fields: {every: 4}
  checkpoint: {every: 5}
  probes: [{name: tip, at: [2, 1], quantity: displacement}]
