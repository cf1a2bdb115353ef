#!/usr/bin/python3
"""Opens a run in ParaView, warped and coloured, and saves a picture or an animation.

Run it with ParaView's pvpython, or through scripts/view, which sets ParaView up.
"""

import argparse
import math
import sys
from pathlib import Path
from typing import Any

try:
    from paraview import simple
except ImportError as missing:
    sys.exit(f"{missing}; run this with pvpython, or install python3-paraview")


def find_field(source: Any, name: str) -> tuple[str, Any]:
    for place, data in [("POINTS", source.PointData), ("CELLS", source.CellData)]:
        if name in data.keys():
            return place, data[name]
    raise ValueError(f"no field {name}; there are {', '.join(source.PointData.keys() + source.CellData.keys())}")


def value_range(source: Any, name: str, times: list[float]) -> tuple[float, float]:
    """Over the given times; of the magnitude, for a vector."""
    ranges = []
    for time in times:
        source.UpdatePipeline(time)
        field = find_field(source, name)[1]
        ranges.append(field.GetRange(-1 if field.GetNumberOfComponents() > 1 else 0))
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def colour(display: Any, view: Any, source: Any, name: str, limits: tuple[float, float]) -> None:
    simple.ColorBy(display, (find_field(source, name)[0], name))
    scale = simple.GetColorTransferFunction(name)
    signed = limits[0] < 0 < limits[1]
    scale.ApplyPreset("Cool to Warm (Extended)" if signed else "Viridis (matplotlib)", True)
    reach = max(-limits[0], limits[1])
    scale.RescaleTransferFunction(*((-reach, reach) if signed else limits))
    scale.AutomaticRescaleRangeMode = "Never"
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(scale, view)
    bar.TitleColor = bar.LabelColor = [0, 0, 0]
    bar.ComponentTitle = ""
    bar.ScalarBarLength = 0.5


def render(arguments: argparse.Namespace) -> None:
    series = arguments.results / "fields.pvd"
    if not series.exists():
        raise ValueError(f"there is no {series}")
    reader = simple.PVDReader(FileName=str(series))
    times = list(reader.TimestepValues) if hasattr(reader.TimestepValues, "__len__") else [reader.TimestepValues]
    moving = arguments.output.suffix.lower() in (".avi", ".ogv")
    now = min(times, key=lambda time: float(abs(time - (times[-1] if arguments.time is None else arguments.time))))
    shown = times if moving else [now]
    reader.UpdatePipeline(now)
    bounds = reader.GetDataInformation().GetBounds()
    sides = [high - low for low, high in zip(bounds[::2], bounds[1::2])]

    source = reader
    if "displacement" in reader.PointData.keys():
        largest = value_range(reader, "displacement", shown)[1]
        fitting = 0.03 * math.hypot(*sides) / largest if largest > 0 else 1
        source = simple.WarpByVector(Input=reader, Vectors=["POINTS", "displacement"])
        source.ScaleFactor = fitting if arguments.warp is None else arguments.warp
    name = arguments.field or ("von_mises" if source is not reader else "temperature")
    limits = arguments.range or value_range(reader, name, shown)

    view = simple.CreateRenderView(ViewSize=arguments.size, OrientationAxesVisibility=0, CameraParallelProjection=1)
    view.UseColorPaletteForBackground = 0
    view.Background = [1, 1, 1]
    view.ViewTime = now
    display = simple.Show(source, view)
    display.LineWidth = 3
    display.NonlinearSubdivisionLevel = 2
    if sides[2] > 0:
        view.CameraPosition, view.CameraViewUp = [0.7, -1, 0.65], [0, 0, 1]
    else:
        display.Ambient, display.Diffuse = 1, 0
    colour(display, view, reader, name, limits)
    view.ResetCamera(True)
    view.CameraParallelScale *= 1.15  # room for the colour bar
    if moving:
        simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
        simple.SaveAnimation(str(arguments.output), view, FrameRate=15)
    else:
        simple.SaveScreenshot(str(arguments.output), view)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the folder that a run wrote")
    parser.add_argument("output", type=Path, help="a picture (.png, .jpg) or an animation (.avi, .ogv)")
    parser.add_argument("--field", help="to colour by; default: von_mises or temperature")
    parser.add_argument("--range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of the colours")
    parser.add_argument("--time", type=float, help="of the picture; default: the end")
    parser.add_argument("--warp", type=float, help="the factor on displacements; default: one that makes them visible")
    parser.add_argument("--size", type=int, nargs=2, default=[1200, 600], metavar=("WIDTH", "HEIGHT"))
    arguments = parser.parse_args()
    try:
        if not arguments.output.absolute().parent.is_dir():
            raise ValueError(f"there is no folder for {arguments.output}")
        render(arguments)
    except ValueError as error:
        print(f"{parser.prog}: error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
