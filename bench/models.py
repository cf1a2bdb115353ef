"""The models of the simulation benchmarks, as cases."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from harness import ROOT, run

Case = dict[str, Any]
STEEL = {"region": "all", "young": 210e9, "poisson": 0.3, "density": 7850}


def ramp(rise: float) -> Case:
    return {"table": [[0, 0], [rise, 1]]}


def probes(points: list[list[float]], *quantities: str) -> Case:
    listed = [{"name": f"{q}{k}", "at": at, "quantity": q} for q in quantities for k, at in enumerate(points)]
    return {"fields": {"every": 0}, "probes": listed}


def block(cells: tuple[int, int, int] = (80, 20, 20)) -> Case:
    """Steel in cubes of 1 cm, fixed at one end, under a ramped traction on the other."""
    x, y, z = size = [number / 100 for number in cells]
    return {
        "model": {"type": "solid"},
        "mesh": {"box": {"size": size, "cells": list(cells)}},
        "materials": [STEEL],
        "constraints": [{"region": "xmin", "fix": ["x", "y", "z"]}],
        "loads": [{"region": "xmax", "traction": [1e6, 0, 1e6], "amplitude": ramp(20e-6)}],
        "time": {"end": 400e-6, "step": 40e-6},
        "output": probes([[x, y / 2, z / 2], [x, 0, 0], [x / 2, y, z], [x / 4, 0, z / 2]], "displacement", "velocity"),
    }


def plate(side: int = 500) -> Case:
    """The same in plane stress, on a square metre."""
    return {
        **block(),
        "model": {"type": "solid", "plane": "stress", "thickness": 0.01},
        "mesh": {"box": {"size": [1, 1], "cells": [side, side]}},
        "constraints": [{"region": "xmin", "fix": ["x", "y"]}],
        "loads": [{"region": "xmax", "traction": [1e6, 1e6], "amplitude": ramp(20e-6)}],
        "output": probes([[1, 0.5], [1, 0], [0.5, 1], [0.25, 0.5]], "displacement", "velocity"),
    }


def slivers(folder: Path, cells: int = 20000) -> Case:
    """A steel rod of 1 cm cells, every 50th of them 1,000 times shorter, while a wave crosses it once."""
    lengths = np.where(np.arange(cells) % 50 == 49, 1e-5, 1e-2)
    lengths[-1] = 1e-2
    springs = 210e9 / lengths
    stiffness = sp.diags([-springs[1:], springs + np.append(springs[1:], 0), -springs[1:]], [-1, 0, 1])
    scipy.io.mmwrite(folder / "K.mtx", stiffness, precision=17)
    scipy.io.mmwrite(folder / "M.mtx", sp.diags(7850 * (lengths + np.append(lengths[1:], 0)) / 2), precision=17)
    scipy.io.mmwrite(folder / "f.mtx", sp.coo_matrix(([1e6], ([cells - 1], [0])), shape=(cells, 1)))
    rows = [cells, cells * 3 // 4, cells // 2]
    return {
        "model": {"type": "matrices", "mass": "M.mtx", "stiffness": "K.mtx"},
        "loads": [{"force": "f.mtx", "amplitude": ramp(4e-5)}],
        "time": {"end": 0.03, "step": 1.5e-5},
        "output": {"probes": [{"name": f"displacement{row}", "dof": row, "quantity": "displacement"} for row in rows]},
    }


def space_frame(folder: Path) -> Case:
    """The stadium example with 4,200 joints, under 20 s of its quake."""
    generator = ROOT / "configs" / "stadium" / "generate.py"
    run(sys.executable, generator, "--bays", 200, "--panels", 10, "--seconds", 20, "--folder", folder)
    return {
        "model": {"type": "frame"},
        "mesh": {"file": "roof.msh"},
        "materials": [STEEL],
        "sections": [
            {"region": "columns", "type": "beam", "tube": {"diameter": 0.8, "thickness": 0.02}},
            {"region": "chords", "type": "beam", "tube": {"diameter": 0.2, "thickness": 0.01}},
            {"region": "braces", "type": "truss", "tube": {"diameter": 0.12, "thickness": 0.006}},
        ],
        "masses": [{"region": "cladding", "mass": 300}],
        "damping": {"ratio": 0.02, "frequencies": [0.8, 5]},
        "constraints": [{"region": "feet", "fix": ["x", "y", "z", "rx", "ry", "rz"]}],
        "loads": [{"ground_acceleration": [1, 0.5, 0.3], "amplitude": {"file": "quake.csv", "column": 2}}],
        "time": {"end": 20, "step": 0.02},
        "output": probes([[0, 49, 28.6], [74, 0, 38.6]], "displacement"),
    }


def pipe_bridge(folder: Path, bays: int = 1400) -> Case:
    """A long frame with a few very stiff members, under the same quake: a triangular girder in bays of 3 m. Every tenth
    bay rests on two piers, each through a bearing of solid steel that is 5 cm high."""
    roof = space_frame(folder)
    nodes = [[3.0 * k, y, z] for k in range(bays + 1) for y, z in [(-1.2, 8), (1.2, 8), (0, 10)]]
    chords = [[k, k + 3] for k in range(1, 3 * bays + 1)]
    chords += [[3 * k + 1 + a, 3 * k + 1 + (a + 1) % 3] for k in range(bays + 1) for a in range(3)]
    braces = [[3 * k + 1 + a, 3 * k + 4 + (a + 1) % 3] for k in range(bays) for a in range(3)]
    bearings, columns, feet = [], [], []
    for joint in (3 * k + side for k in range(0, bays + 1, 10) for side in (1, 2)):
        x, y, z = nodes[joint - 1]
        nodes += [[x, y, z - 0.05], [x, y, 0]]
        bearings.append([joint, len(nodes) - 1])
        columns.append([len(nodes) - 1, len(nodes)])
        feet.append(len(nodes))
    members = {"chords": chords, "braces": braces, "bearings": bearings, "columns": columns}
    bearing = {"region": "bearings", "type": "beam", "circle": {"diameter": 0.5}}
    return {
        **roof,
        "mesh": {"nodes": nodes, "members": members, "node_sets": {"feet": feet}},
        "sections": [*roof["sections"], bearing],
        "masses": [{"region": "chords", "mass": 300}],
        "output": probes([[15, 0, 10], [1.5 * bays + 15, 0, 10]], "displacement"),
    }


def laser_plate() -> Case:
    """Gold under Cattaneo's law, in nanometres and picoseconds, from a temperature of zero."""
    material = {"region": "all", "conductivity": 0.315, "density": 2.49e-3, "specific_heat": 1, "flux_lag": 8.5}
    source = "0.06 * exp(-(x/60)^2) * exp(-y/15.3)"
    return {
        "model": {"type": "heat"},
        "mesh": {"box": {"size": [260, 260], "cells": [260, 260]}},
        "materials": [material],
        "loads": [{"region": "all", "source": source, "amplitude": {"table": [[0, 0], [0.5, 1], [1, 0]]}}],
        "time": {"end": 60, "step": 3},
        "output": probes([[0, 0], [0, 50], [100, 20]], "temperature"),
    }
