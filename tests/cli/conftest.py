"""Running the built program, and reading what it writes."""
import json
import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import scipy.sparse.linalg

BUILD = Path(os.environ["TRACECAP_BUILD"])
SOURCE = Path(__file__).resolve().parents[2]
sys.path.append(str(SOURCE / "tests/support"))


class Program:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments, ranks=1, status=0, limits=None, program="tracecap", env=None):
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []

        def restrict():
            for kind, value in (limits or {}).items():
                resource.setrlimit(kind, (value, value))
        preloads = " ".join(variables.get("LD_PRELOAD", "") for variables in (env or {}, os.environ))
        done = subprocess.run([*launcher, BUILD / "bin" / program, *map(str, arguments)], cwd=self.folder,
                              capture_output=True, text=True, timeout=600, preexec_fn=restrict,
                              env={**os.environ, **(env or {}), "LD_PRELOAD": preloads})
        assert done.returncode in np.atleast_1d(status), done.stdout + done.stderr
        return done

    def report(self, *arguments, **options):
        self(*arguments, "--report", "report.json", **options)
        return json.loads((self.folder / "report.json").read_text())

    def error(self, *arguments, **options):
        """The message of a run that must end with status 2, and print it once."""
        text = self(*arguments, status=2, **options).stderr
        assert sum(line.lower().startswith("tracecap") for line in text.splitlines()) == 1, text
        return text


@pytest.fixture
def run(tmp_path):
    return Program(tmp_path)


def vector(path):
    return np.asarray(scipy.io.mmread(str(path))).ravel()


def read_system(folder):
    loads = [vector(path) for path in sorted(folder.glob("b?.mtx"))]
    paths = [[folder / f"A{i}{j}.mtx" for j in range(len(loads))] for i in range(len(loads))]
    blocks = [[scipy.io.mmread(str(path)) if path.exists() else None for path in row] for row in paths]
    return scipy.sparse.bmat(blocks).tocsc(), loads


def direct_solution(folder):
    matrix, loads = read_system(folder)
    # Equilibrated and refined, so that each field is right in any units.
    size = abs(matrix.diagonal())
    size = size + (size == 0) * (matrix.multiply(matrix) @ np.divide(1, size, out=0 * size, where=size > 0))
    scale = scipy.sparse.diags(size**-0.5)
    factors = scipy.sparse.linalg.splu((scale @ matrix @ scale).tocsc())
    solution = np.zeros(len(size))
    for _ in range(4):
        rest = np.concatenate(loads) - matrix.astype(np.longdouble) @ solution
        solution += scale @ factors.solve(scale @ rest.astype(float))
    return np.split(solution, np.cumsum([len(load) for load in loads])[:-1])


def assert_fields(folder, expected, tolerance=1e-5):
    for k, field in enumerate(expected):
        assert np.linalg.norm(vector(folder / f"x{k}.mtx") - field) <= tolerance * np.linalg.norm(field), k


def outflows(report):
    return {group["group"]: group["total"] for group in report["fluxes"]["groups"]}


def gmsh(path, geometry, dimension=2, *options):
    path.with_suffix(".geo").write_text('SetFactory("OpenCASCADE");\n' + geometry + "\n")
    subprocess.run(["gmsh", f"-{dimension}", path.with_suffix(".geo"), "-o", path, *map(str, options)], check=True,
                   capture_output=True)
    return "--mesh", path


def square_with(segments, size):
    lines = "".join(f"Point({k}) = {{{x0}, {y0}, 0}}; Point({k + 50}) = {{{x1}, {y1}, 0}};"
                    f"Line({k}) = {{{k}, {k + 50}}};"
                    for k, (x0, y0, x1, y1) in enumerate(segments, 10))
    return (f"Rectangle(1) = {{0, 0, 0, 1, 1}}; {lines} Mesh.MeshSizeMax = {size};"
            f"BooleanFragments{{Surface{{1}}; Delete;}}{{Curve{{10:{9 + len(segments)}}}; Delete;}}")
