"""The installed programs and library, used from outside the checkout."""

from support import BUILD, ProgramTest, mpirun


class Installed(ProgramTest):
    def test_the_program_and_both_library_examples(self):
        prefix = self.folder / "prefix"
        self.call("cmake", "--install", BUILD, "--prefix", prefix)
        shared = prefix / "share" / "expodyn"
        self.call(prefix / "bin/expodyn", "run", shared / "configs/shear-building.yaml")
        self.assertEqual(self.json("results/shear-building/summary.json")["steps"], 1500)
        for name in ["library", "tpetra"]:
            self.call("cmake", "-S", shared / "examples" / name, "-B", name, "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}")
            self.call("cmake", "--build", name)
        self.assertIn("0.308508322554", self.call("library/diffusion").stdout)
        self.assertNotRegex(self.call("ldd", "library/diffusion").stdout, "deal|trilinos|vtk|mpi")
        for ranks in (1, 3):
            self.assertIn("t = 300", self.call(*mpirun(ranks), "tpetra/ring").stdout)
