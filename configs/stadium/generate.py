#!/usr/bin/python3
"""Writes roof.msh, an oval ring of cantilevered trusses on columns, and quake.csv, a synthetic ground acceleration."""

import argparse
import math
import random
from pathlib import Path


def roof(bays: int, panels: int) -> str:
    """Each bay has a top and a bottom chord of `panels` members, running in from a column."""
    points: list[tuple[float, float, float]] = []
    for bay in range(bays):
        angle = 2 * math.pi * bay / bays
        height = 30 + 5 * math.cos(2 * angle)
        for layer, panel in [(layer, panel) for layer in (0, 1) for panel in range(panels + 1)] + [(2, 0)]:
            inward = 36 * panel / panels
            z = [height + 0.1 * inward, height - 5 + 0.19 * inward, 0][layer]
            points.append(((110 - inward) * math.cos(angle), (85 - inward) * math.sin(angle), z))

    def node(bay: int, layer: int, panel: int) -> int:
        return bay % bays * (2 * panels + 3) + layer * (panels + 1) + panel + 1

    groups: dict[str, list[tuple[int, ...]]] = {"columns": [], "chords": [], "braces": [], "feet": [], "cladding": []}
    for bay in range(bays):
        groups["feet"].append((node(bay, 2, 0),))
        groups["columns"] += [(node(bay, 2, 0), node(bay, 1, 0)), (node(bay, 1, 0), node(bay, 0, 0))]
        groups["braces"].append((node(bay + bay % 2, 2, 0), node(bay + 1 - bay % 2, 1, 0)))
        for panel in range(panels + 1):
            groups["cladding"].append((node(bay, 0, panel),))
            groups["chords"].append((node(bay, 0, panel), node(bay + 1, 0, panel)))
            if panel in (0, panels):
                groups["chords"].append((node(bay, 1, panel), node(bay + 1, 1, panel)))
                groups["braces"].append((node(bay, 1, panel), node(bay + 1, 0, panel)))
            if panel > 0:
                groups["chords"] += [(node(bay, layer, panel - 1), node(bay, layer, panel)) for layer in (0, 1)]
                groups["braces"] += [(node(bay, *end), node(bay, 1, panel)) for end in [(0, panel - 1), (0, panel)]]
                groups["braces"].append((node(bay + bay % 2, 0, panel - 1), node(bay + 1 - bay % 2, 0, panel)))

    cells = [(tag, cell) for tag, members in enumerate(groups.values(), 1) for cell in members]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", str(len(groups))]
    lines += [f'{len(members[0]) - 1} {tag} "{name}"' for tag, (name, members) in enumerate(groups.items(), 1)]
    lines += ["$EndPhysicalNames", "$Nodes", str(len(points))]
    lines += [f"{number} {x:.4f} {y:.4f} {z:.4f}" for number, (x, y, z) in enumerate(points, 1)]
    lines += ["$EndNodes", "$Elements", str(len(cells))]
    for number, (tag, cell) in enumerate(cells, 1):
        lines.append(f"{number} {1 if len(cell) == 2 else 15} 2 {tag} {tag} {' '.join(map(str, cell))}")
    return "\n".join([*lines, "$EndElements", ""])


def quake(seconds: float) -> str:
    """Three components: sines of random phase under a Kanai-Tajimi spectrum, in an envelope that rises and fades."""
    chance = random.Random(1)
    times = [0.02 * k for k in range(round(seconds / 0.02) + 1)]
    columns = []
    for peak in (2.5, 2.0, 1.2):
        waves = []
        for frequency in (0.3 + 0.07 * k for k in range(150)):
            square = (frequency / 2.5) ** 2
            size = math.sqrt((1 + 1.44 * square) / ((1 - square) ** 2 + 1.44 * square))
            waves.append((size, 2 * math.pi * frequency, chance.uniform(0, 2 * math.pi)))
        values = [
            (t / seconds) ** 2 * math.exp(-8 * t / seconds) * sum(a * math.sin(w * t + p) for a, w, p in waves)
            for t in times
        ]
        largest = max(abs(value) for value in values)
        columns.append([peak * value / largest for value in values])
    rows = [f"{t:.2f},{x:.4f},{y:.4f},{z:.4f}" for t, x, y, z in zip(times, *columns)]
    return "\n".join(["time (s),x (m/s2),y (m/s2),z (m/s2)", *rows, ""])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bays", type=int, default=32)
    parser.add_argument("--panels", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent)
    arguments = parser.parse_args()
    (arguments.folder / "roof.msh").write_text(roof(arguments.bays, arguments.panels))
    (arguments.folder / "quake.csv").write_text(quake(arguments.seconds))
