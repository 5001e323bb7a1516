"""Builds the plugin and the Python module with CMake. CMAKE_ARGS adds options, such as -DTrilinos_ROOT=PREFIX."""
import importlib.util
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parent


def compile_jobs() -> int:
    """One compiler per core, and per 3 GB of memory."""
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 10**9
    return max(1, min(len(os.sched_getaffinity(0)), gigabytes // 3))


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        options = [f"-DCMAKE_INSTALL_PREFIX={Path(self.build_lib).resolve()}", f"-DPython_EXECUTABLE={sys.executable}",
                   "-DCMAKE_INSTALL_LIBDIR=tracecap/lib", "-DTraceCap_PYTHON_INSTALL_DIR:STRING=.",
                   "-DTraceCap_BUILD_PYTHON=ON", "-DTraceCap_BUILD_DRIVER=OFF", "-DTraceCap_BUILD_PETSC=OFF"]
        if (pybind11 := importlib.util.find_spec("pybind11")) and pybind11.origin:
            options.append(f"-Dpybind11_ROOT={Path(pybind11.origin).parent}")
        options += shlex.split(os.environ.get("CMAKE_ARGS", ""))
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(compile_jobs()))
        for arguments in (["-S", str(SOURCE), "-B", self.build_temp, *options],
                          ["--build", self.build_temp, "--parallel", jobs],
                          ["--install", self.build_temp, "--component", "runtime", "--strip"]):
            subprocess.run(["cmake", *arguments], check=True)


setup(version=re.findall(r'TRACECAP_VERSION "(.*)"', (SOURCE / "packages/core/TraceCap_Version.hpp").read_text())[0],
      packages=[], ext_modules=[Extension("tracecap._core", [])], cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": "build-pip"}})
