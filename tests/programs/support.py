"""Starting the programs, and reading what they write."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EXPODYN_BUILD", ROOT / "build"))
EXPODYN = BUILD / "bin" / "expodyn"
SHARED = ROOT.parent / "shared"
SMALL_CASE = ROOT / "tests" / "data" / "version-1" / "case.yaml"
needs_public_data = unittest.skipUnless(SHARED.exists(), "the public data is absent")


def mpirun(ranks):
    return ["mpirun", *(["--allow-run-as-root"] if os.geteuid() == 0 else []), "--oversubscribe", "-np", str(ranks)]


def settings(*pairs):
    return [word for pair in pairs for word in ("--set", pair)]


def read_table(path):
    rows = list(csv.reader(line for line in Path(path).read_text().splitlines() if not line.startswith("#")))
    return dict(zip(rows[0], np.array(rows[1:], dtype=float).T))


def difference(expected, found):
    """The largest, each column over the peak of its probe."""
    peaks = {}
    for name, values in expected.items():
        peaks[name.split(".")[0]] = max(peaks.get(name.split(".")[0], 1e-300), abs(values).max())
    return max(abs(v - found[name]).max() / peaks[name.split(".")[0]] for name, v in expected.items())


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="expodyn test ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def call(self, *command, status=0, **options):
        done = subprocess.run(
            [str(word) for word in command], capture_output=True, text=True, cwd=self.folder, timeout=600, **options
        )
        self.assertEqual(done.returncode, status, done.stdout[-2000:] + done.stderr[-2000:])
        return done

    def run_case(self, case, *options, ranks=0, output="out"):
        self.call(*(mpirun(ranks) if ranks else []), EXPODYN, "run", case, "--output", output, *options)
        return read_table(self.folder / output / "probes.csv")

    def energies(self, output):
        """Named as the components of one probe, since some are small differences of the others."""
        table = read_table(self.folder / output / "energy.csv")
        return {name if name == "time" else f"energy.{name}": values for name, values in table.items()}

    def json(self, name):
        return json.loads((self.folder / name).read_text())
