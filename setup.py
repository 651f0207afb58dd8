"""Builds the C++ kernel and the Cython loops. Everything else is in pyproject.toml."""

import sys
from pathlib import Path

from Cython.Build import cythonize
from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import Extension, setup

# No fused multiply-add unless the code asks for one: results must not depend on the CPU.
if sys.platform == "win32":
    COMPILE, LINK = ["/O2", "/fp:precise"], []
else:
    COMPILE, LINK = ["-O3", "-ffp-contract=off", "-pthread"], ["-pthread"]


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


kernel = Pybind11Extension(
    "pysizing._core",
    files("src/cpp", "*.cpp"),
    depends=files("src/cpp", "*.hpp"),
    include_dirs=["src/cpp"],
    cxx_std=17,
    extra_compile_args=[*COMPILE],  # a copy, as pybind11 adds to it
    extra_link_args=LINK,
)
loops = [
    Extension(".".join(Path(pyx).with_suffix("").parts[1:]), [pyx], extra_compile_args=COMPILE)
    for pyx in files("src/pysizing", "*.pyx")
]

with ParallelCompile("PYSIZING_BUILD_JOBS"):
    setup(ext_modules=[kernel, *cythonize(loops, build_dir="build/cython", language_level=3)])
