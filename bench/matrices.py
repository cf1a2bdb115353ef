"""Generated matrices of the kinds that the paper tests."""

import numpy as np
import scipy.sparse as sp


def tridiagonal(n: int, side: float, middle: float) -> sp.csr_matrix:
    return sp.diags([side, middle, side], [-1, 0, 1], shape=(n, n), format="csr")


def poisson(side: int) -> sp.csr_matrix:
    line = tridiagonal(side, -1, 2)
    return sp.kronsum(line, line, format="csr")


def neumann(side: int) -> sp.csr_matrix:
    line = tridiagonal(side, -1, 2).tolil()
    line[0, 1] = line[-1, -2] = -2
    return sp.kronsum(line, line, format="csr")


def random_sparse(n: int, per_row: float, seed: int) -> sp.csr_matrix:
    random = np.random.default_rng(seed)
    entries = int(n * per_row)
    return sp.csr_matrix((random.standard_normal(entries), random.integers(0, n, (2, entries))), shape=(n, n))


def roads(rows: int, seed: int = 1) -> sp.csr_matrix:
    """Junctions on a grid, a fifth of the roads missing, 2 to 14 points along each of the others.

    Points are numbered along their roads, as in map data.
    """
    random = np.random.default_rng(seed)
    side = round((rows / 13.8) ** 0.5)
    junction = np.arange(side * side).reshape(side, side)
    ends = np.concatenate(
        [[junction[:, :-1].ravel(), junction[:, 1:].ravel()], [junction[:-1].ravel(), junction[1:].ravel()]], axis=1
    )
    ends = ends[:, random.random(ends.shape[1]) > 0.2]
    points = random.integers(2, 15, ends.shape[1])
    last = side * side + np.cumsum(points) - 1
    inner = np.setdiff1d(np.arange(side * side, last[-1]), last)
    n = last[-1] + 1
    start = np.concatenate([ends[0], inner, last])
    end = np.concatenate([last - points + 1, inner + 1, ends[1]])
    half = sp.csr_matrix((np.ones(len(start)), (start, end)), shape=(n, n))
    return half + half.T


def state_matrix(mass_inverse_stiffness: sp.spmatrix, mass_inverse_damping: sp.spmatrix) -> sp.csr_matrix:
    identity = sp.identity(mass_inverse_stiffness.shape[0])
    return sp.bmat([[None, identity], [-mass_inverse_stiffness, -mass_inverse_damping]], format="csr")


def truss_step(bays: int) -> sp.csr_matrix:
    """Θ·Δt of a braced steel lattice of bays × bays square metres, in SI units, with Δt = 0.1 ms."""
    node = np.arange((bays + 1) ** 2).reshape(bays + 1, bays + 1)
    stiffness = sp.csr_matrix((2 * node.size, 2 * node.size))
    families = [
        (node[:, :-1], node[:, 1:], (1, 0)),
        (node[:-1], node[1:], (0, 1)),
        (node[:-1, :-1], node[1:, 1:], (1, 1)),
    ]
    for first, second, along in families:
        bars = np.arange(first.size)
        difference = sp.csr_matrix(
            (np.repeat([-1.0, 1.0], first.size), (np.tile(bars, 2), np.concatenate([first.ravel(), second.ravel()]))),
            shape=(first.size, node.size),
        )
        length = float(np.hypot(*along))
        stretch = sp.kron(difference, np.array([along]) / length)
        stiffness += 2.1e11 * 1e-3 / length * (stretch.T @ stretch)
    return 1e-4 * state_matrix(stiffness / 200.0, 0.5 * sp.identity(2 * node.size))


def cattaneo_step(side: int) -> sp.csr_matrix:
    """Θ·Δt of Cattaneo's equation on a grid of 0.1 mm, with α = 1.4e-7 m²/s, τq = 16 s and Δt = 0.5 s."""
    return 0.5 * state_matrix(1.4e-7 / 1e-8 / 16 * poisson(side), sp.identity(side * side) / 16)
