# A five-storey shear building from exported matrices, under the synthetic quake of the stadium example.
#
# "expodyn check" lists the five frequencies, with 5 % damping at the first and the third. "postprocess/plot.py" shows
# the roof swaying at the first, and its spectrum peaking there. Matrices have no mesh, so there are no fields.
model: {type: matrices, mass: building/M.mtx, stiffness: building/K.mtx}
damping: {ratio: 0.05, frequencies: [1.43, 6.59]}
loads:
  - ground_acceleration: [1, 1, 1, 1, 1]
    amplitude: {file: stadium/quake.csv, column: 2}
time: {end: 15, step: 0.01}
output:
  probes:
    - {name: roof, dof: 5, quantity: displacement}
    - {name: felt, dof: 5, quantity: absolute_acceleration}
