"""Figure 1 and Tables 1 to 4 of Wu, Zhang, Zhu and Hu (2020), beside the published values."""

import json
import math
from collections.abc import Callable
from typing import Any

import matplotlib.figure
import mpmath
import numpy as np
import scipy.io
import scipy.sparse as sp

import matrices
from exponential import saved, tool
from harness import PROGRAMS, Setting, print_table, run, timed


def precise_integration(h: Any, smallest: float = 0) -> Any:
    """Zhong's method: four Taylor terms, then 20 or more squarings of the increment. The fast form drops entries."""
    squarings = 20 + max(0, math.ceil(math.log2(abs(h).sum(axis=1).max())))
    a = h / 2**squarings
    t = a + a @ (a + a @ (a + a @ a / 4) / 3) / 2
    for _ in range(squarings):
        t = 2 * t + t @ t
        t.data[abs(t.data) < smallest] = 0
        t.eliminate_zeros()
    return sp.identity(h.shape[0]) + t


def fast_precise_integration(h: Any) -> Any:
    return precise_integration(h, 1e-25)


def taylor(h: Any, terms: int = 200) -> Any:
    total = term = sp.identity(h.shape[0], format="csr")
    for k in range(1, terms + 1):
        term = term @ h / k
        total = total + term
    return total


def scaling_and_squaring(h: Any) -> Any:
    squarings = max(0, math.ceil(math.log2(abs(h).sum(axis=1).max())))
    f = taylor(h / 2**squarings, 18)
    for _ in range(squarings):
        f = f @ f
    return f


def ours(setting: Setting, variant: str) -> Callable[[Any], Any]:
    def compute(h: Any) -> Any:
        tool(setting, saved(setting, h), "--variant", variant, "--output", setting.scratch / "E.mtx")
        return scipy.io.mmread(setting.scratch / "E.mtx")

    return compute


def table1(setting: Setting) -> None:
    cases = [
        ([[6.1, 1e6], [0, 6.1]], [3.19e-16, 1.12e-15, 2.06e-9, 1.86e-16]),
        ([[1, 1e6, 0.5e12], [0, 1, 1e6], [0, 0, 1]], [6.43e-17, 6.43e-17, 7.46e-9, 6.43e-17]),
        ([[1, math.sqrt(3) * 1e6], [0, 0.9]], [3.15e-16, 3.15e-16, 1.82e-8, 3.09e-16]),
        ([[-49, 24], [-64, 31]], [2.71e-14, 1.17e-14, 8.68e-14, 2.80e-9]),
        ([[1 + 1e-5, 1], [0, 1 - 1e-5]], [1.39e-16, 1.84e-16, 5.44e-14, 1.12e-16]),
    ]
    methods: list[Callable[[Any], Any]] = [ours(setting, "paper"), precise_integration, scaling_and_squaring, taylor]
    methods += [fast_precise_integration, ours(setting, "default")]
    rows = []
    for number, (h, published) in enumerate(cases, 1):
        exact = mpmath.expm(mpmath.matrix(h))
        results = [
            mpmath.matrix(method(sp.csr_matrix(np.array(h, dtype=float))).toarray().tolist()) for method in methods
        ]
        errors = [f"{float(mpmath.mnorm(e - exact, 'f') / mpmath.mnorm(exact, 'f')):.1e}" for e in results]
        rows.append([str(number), *(f"{e} ({p:.1e})" for e, p in zip(errors, published)), *errors[4:]])
    header = [
        "matrix",
        "paper variant",
        "precise integration",
        "scaling and squaring",
        "Taylor",
        "fast form",
        "default",
    ]
    print_table("Table 1: relative errors (published ones in brackets)", header, rows)


def tables2and3(setting: Setting) -> None:
    report = tool(setting, saved(setting, matrices.tridiagonal(10000, 1, -2)), "--variant", "paper")
    print_table(
        f"Table 2: bandwidths of the Taylor terms; M = {report['taylor_terms']} (20), N = {report['squarings']} (8)",
        ["term", *map(str, range(2, 11))],
        [["ours", *report["taylor_bandwidths"][:9]], ["published", 4, 6, 8, 10, 12, 14, 16, 14, 0]],
    )
    print_table(
        "Table 3: bandwidths in the squarings",
        ["squaring", *map(str, range(1, 9))],
        [
            ["ours", *report["squaring_bandwidths"]],
            ["published", 14, 16, 18, 20, 22, 26, 32, 38],
            ["bound (4.8), ours", *map(round, report["bandwidth_bounds"])],
            ["bound, published", 18, 20, 24, 28, 32, 40, 52, 70],
        ],
    )


def table4(setting: Setting) -> None:
    published = [(0.10, 0.0013), (0.12, 0.0007), (0.19, 0.0005), (0.23, 0.0004)]
    published += [(0.24, 0.0004), (0.32, 0.0003), (0.28, 0.0003), (0.43, 0.0002)]
    rows = []
    for n, (seconds, sparsity) in zip(range(10000, 45001, 5000), published):
        h = matrices.tridiagonal(n, -1, 2) / (n + 1)
        report = tool(setting, saved(setting, h), "--variant", "paper", "--output", setting.scratch / "E.mtx")
        column = scipy.io.mmread(setting.scratch / "E.mtx").tocsc()[n // 2 - 20 : n // 2 + 21, n // 2].toarray().ravel()
        x = mpmath.mpf(h[0, 0])
        exact = mpmath.matrix([mpmath.exp(x) * mpmath.besseli(abs(s), -x) for s in range(-20, 21)])
        rows.append(
            [f"{n:,}", f"{report['seconds']:.2g} ({seconds})", f"{report['nonzeros'] / n**2:.4f} ({sparsity})"]
            + [float(mpmath.norm(mpmath.matrix(column.tolist()) - exact) / mpmath.norm(exact))]
            + [timed(lambda: fast_precise_integration(h)), tool(setting, saved(setting, h))["seconds"]]
        )
    header = ["rows", "paper variant, s", "sparsity", "error", "fast form in SciPy, s", "default, s"]
    print_table("Table 4: tridiag(−1, 2, −1)/(n + 1) (published values in brackets)", header, rows)


def figure1(setting: Setting) -> None:
    figure = matplotlib.figure.Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for number, line in enumerate(run(PROGRAMS / "bench-paper").splitlines()):
        curve = json.loads(line)
        axes.plot(curve["ratios"], "o-" if number < 10 else "s--", markersize=3, label=f"‖H‖ = {curve['norm']:g}")
    axes.set(xlabel="squaring i", ylabel="unfiltered degree over the least that is needed")
    axes.legend(fontsize="small", ncols=2)
    figure.savefig(setting.pictures / "paper-figure-1.png", dpi=100)


def reproduce(setting: Setting) -> None:
    mpmath.mp.dps = 60
    for part in (figure1, table1, tables2and3, table4):
        part(setting)
