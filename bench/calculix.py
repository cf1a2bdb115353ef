"""A box of hexahedra as a CalculiX deck, and CalculiX's answer to it."""

import itertools
import os
import re
from pathlib import Path

import numpy as np

from harness import Figures, run, timed
from models import Case


def deck(case: Case, implicit_step: float | None) -> tuple[str, list[int]]:
    """The deck, and the numbers of the nodes at the displacement probes."""
    box, material, load = case["mesh"]["box"], case["materials"][0], case["loads"][0]
    nx, ny, nz = box["cells"]
    spacing = np.array(box["size"]) / box["cells"]

    def node(i: int, j: int, k: int) -> int:
        return int(1 + i + (nx + 1) * (j + (ny + 1) * k))

    lines = ["*NODE, NSET=NALL"]
    for k, j, i in itertools.product(range(nz + 1), range(ny + 1), range(nx + 1)):
        lines.append(f"{node(i, j, k)}, " + ", ".join(f"{x:.12g}" for x in spacing * (i, j, k)))
    lines.append("*ELEMENT, TYPE=C3D8, ELSET=EALL")
    for number, (k, j, i) in enumerate(itertools.product(range(nz), range(ny), range(nx)), 1):
        corners = [node(i + a, j + b, k + c) for c in (0, 1) for a, b in [(0, 0), (1, 0), (1, 1), (0, 1)]]
        lines.append(", ".join(map(str, [number, *corners])))
    face = list(itertools.product(range(ny + 1), range(nz + 1)))
    watched = [node(*np.rint(p["at"] / spacing)) for p in case["output"]["probes"] if p["quantity"] == "displacement"]
    lines += ["*NSET, NSET=WATCHED", *map(str, watched), "*BOUNDARY", *(f"{node(0, j, k)}, 1, 3" for j, k in face)]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", f"{material['young']:g}, {material['poisson']}"]
    lines += ["*DENSITY", f"{material['density']}", "*SOLID SECTION, ELSET=EALL, MATERIAL=M"]
    lines += ["*AMPLITUDE, NAME=A", *(f"{t:g}, {value}" for t, value in load["amplitude"]["table"])]
    end, step = case["time"]["end"], case["time"]["step"]
    lines.append("*STEP, INC=1000000")
    if implicit_step is None:
        lines += ["*DYNAMIC, EXPLICIT, ALPHA=0", f"{step:g}, {end:g}"]
    else:
        lines += ["*DYNAMIC, DIRECT, ALPHA=0", f"{implicit_step:g}, {end:g}"]
    lines.append("*CLOAD, AMPLITUDE=A")
    for j, k in face:
        area = spacing[1] * spacing[2] * (0.5 if j in (0, ny) else 1) * (0.5 if k in (0, nz) else 1)
        lines += [f"{node(nx, j, k)}, {c}, {area * t:.12g}" for c, t in enumerate(load["traction"], 1) if t]
    return "\n".join([*lines, "*NODE PRINT, NSET=WATCHED, FREQUENCY=1000000", "U", "*END STEP", ""]), watched


def solve(case: Case, folder: Path, implicit_step: float | None = None) -> Figures:
    """The seconds and the memory of the whole process on all cores, and the probes' displacements at the end."""
    text, watched = deck(case, implicit_step)
    (folder / "job.inp").write_text(text)
    cores = {"OMP_NUM_THREADS": str(len(os.sched_getaffinity(0)))}
    words = ["/usr/bin/time", "-o", "memory", "-f", "%M", "ccx", "job"]
    seconds = timed(lambda: run(*words, environment=cores, folder=folder))
    rows = re.findall(r"^ +(\d+)((?: +\S+E\S+){3})$", (folder / "job.dat").read_text(), re.MULTILINE)
    last = {int(number): [float(word) for word in values.split()] for number, values in rows}
    memory = 1024 * int((folder / "memory").read_text())
    return {"seconds": seconds, "memory": memory, "end": np.array([last[number] for number in watched])}
