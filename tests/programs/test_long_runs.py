"""Kills, signals and a full disk, each followed by --resume."""

import resource
import signal
import subprocess
import time
from xml.etree import ElementTree

from support import EXPODYN, SMALL_CASE, ProgramTest, difference, read_table, settings

LONG = settings("time.end=6000", "output.checkpoint.every=700", "output.fields.every=300")


class LongRuns(ProgramTest):
    def frames(self, output):
        names = [item.get("file") for item in ElementTree.parse(self.folder / output / "fields.pvd").iter("DataSet")]
        for name in names:
            ElementTree.parse(self.folder / output / name)
        return names

    def expect_resumed_whole(self):
        self.frames("out")
        expected = self.run_case(SMALL_CASE, *LONG, output="whole")
        self.assertLess(difference(expected, self.run_case(SMALL_CASE, *LONG, "--resume")), 1e-8)
        self.assertLess(difference(self.energies("whole"), self.energies("out")), 1e-8)
        self.assertEqual(self.frames("out"), self.frames("whole"))
        self.assertEqual(len(list((self.folder / "out/fields").iterdir())), len(self.frames("whole")))

    def test_kills_and_signals(self):
        for frame, stop in [
            (900, signal.SIGKILL),
            (3000, signal.SIGINT),
            (9000, signal.SIGTERM),
            (15000, signal.SIGKILL),
        ]:
            words = [EXPODYN, "run", SMALL_CASE, "-o", "out", "--resume", *LONG]
            with subprocess.Popen(words, cwd=self.folder, stderr=subprocess.PIPE, text=True) as process:
                while not (self.folder / f"out/fields/frame_{frame:06}.vtu").exists() and process.poll() is None:
                    time.sleep(0.001)
                process.send_signal(stop)
                messages = process.communicate()[1]
            if stop != signal.SIGKILL and process.returncode != 0:
                self.assertEqual(process.returncode, 1)
                self.assertIn("a checkpoint is written", messages)
        self.expect_resumed_whole()

    def test_a_full_disk(self):
        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

        done = self.call(EXPODYN, "run", SMALL_CASE, "-o", "out", *LONG, status=1, preexec_fn=limit_files)
        self.assertIn("cannot write", done.stderr)
        self.assertGreater(len(read_table(self.folder / "out/energy.csv")["time"]), 1000)
        self.expect_resumed_whole()
