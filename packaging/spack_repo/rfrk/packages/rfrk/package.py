"""rfrk for Spack 1.0 or later. docs/packaging.md has the commands."""

from pathlib import Path
from typing import List

from spack_repo.builtin.build_systems.cmake import CMakePackage

from spack.package import depends_on, license, variant, version


class Rfrk(CMakePackage):  # type: ignore[misc]
    """Energy-conserving time steps for SUNDIALS ARKODE."""

    git = Path(__file__).resolve().parents[5].as_uri()  # the clone that holds this recipe

    license("BSD-3-Clause")

    version("main", branch="main")

    variant("shared", default=True, description="Build a shared library, and rfrk-run")
    variant("mpi", default=True, description="Support the MPI vectors")
    variant("openmp", default=False, description="Support the OpenMP vector")
    variant("fortran", default=False, description="Build the Fortran module")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("fortran", type="build", when="+fortran")
    depends_on("cmake@3.21:", type="build")

    depends_on("sundials@6.4:7 +ARKODE")
    depends_on("sundials +shared", when="+shared")
    depends_on("sundials +mpi", when="+mpi")
    depends_on("sundials ~mpi", when="~mpi")
    depends_on("sundials +openmp", when="+openmp")
    depends_on("sundials +f2003", when="+fortran")
    depends_on("mpi", when="+mpi")

    def cmake_args(self) -> List[str]:
        fortran = "REQUIRED" if self.spec.satisfies("+fortran") else "OFF"
        return [
            self.define("SUNDIALS_ROOT", self.spec["sundials"].prefix),
            self.define("BUILD_TESTING", False),
            self.define("RFRK_BUILD_EXAMPLES", False),
            self.define("RFRK_ENABLE_FORTRAN", fortran),
            self.define_from_variant("BUILD_SHARED_LIBS", "shared"),
            self.define_from_variant("RFRK_ENABLE_MPI", "mpi"),
            self.define_from_variant("RFRK_ENABLE_OPENMP", "openmp"),
        ]
