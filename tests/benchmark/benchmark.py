"""Times solvers side by side, all to a true residual of 1e-8, and prints Markdown tables.

The solvers take turns, and each figure is the best of the rounds; one that takes over 10 s runs once.
Compare ratios within one run.
"""
import argparse
import importlib.util
import json
import math
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy.sparse as sparse

import couplings
import demanding
import fluids
import inputs
import python_module
from stored import blocks_in

HERE = Path(__file__).resolve().parent
Report = dict[str, Any]
Solver = Callable[[], Report]


class Bench:
    def __init__(self, build: Path, rounds: int, scratch: Path) -> None:
        self.build, self.rounds, self.scratch = build, rounds, scratch

    def tracecap(self, *arguments: object, ranks: int = 1, threads: int = 1) -> Solver:
        def solve() -> Report:
            report = self.scratch / "report.json"
            command = [str(self.build / "bin/tracecap"), "solve", *map(str, arguments), "--report", str(report)]
            command = ["mpiexec", "-n", str(ranks), *command] if ranks > 1 else command
            done = subprocess.run(command, capture_output=True, text=True, check=False,
                                  env={**os.environ, "OMP_NUM_THREADS": str(threads)})
            if done.returncode > 1 or done.returncode < 0:
                sys.exit(done.stderr)
            return dict(json.loads(report.read_text()))
        return solve

    def python(self, folder: Path) -> Solver:
        command = [sys.executable, str(HERE / "python_solve.py"), str(folder)]
        environment = {**os.environ, "PYTHONPATH": str(self.build / "python")}
        return lambda: dict(json.loads(subprocess.check_output(command, env=environment)))

    def exported(self, *problem: object) -> Path:
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        subprocess.run([str(self.build / "bin/tracecap"), "export", *map(str, problem), "--output", str(folder)],
                       check=True, capture_output=True)
        return folder

    def line(self, cells: int, *arguments: object) -> Solver:
        return self.tracecap("--geometry", "line", "--cells", cells, *arguments)

    def race(self, solvers: dict[str, Solver]) -> dict[str, Report]:
        best = {name: solve() for name, solve in solvers.items()}
        for _ in range(1, self.rounds):
            for name, solve in solvers.items():
                if seconds(best[name]) < 10:
                    best[name] = min(best[name], solve(), key=seconds)
        return best

    def qcap_with(self, method: str) -> Path:
        path = self.scratch / f"{method}.xml"
        path.write_text((HERE.parents[1] / "xml/qcap-fast.xml").read_text().replace('"Rational"', f'"{method}"'))
        return path


def seconds(report: Report) -> float:
    return float(report["setup_seconds"] + report["solve_seconds"])


def petsc(script: str, *arguments: object) -> Solver:
    command = [sys.executable, str(HERE / f"petsc_{script}.py"), *map(str, arguments)]
    # The driver keeps freed memory too.
    environment = {**os.environ, "MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(1 << 40)}
    return lambda: dict(json.loads(subprocess.check_output(command, env=environment)))


def print_table(title: str, reports: dict[str, Report]) -> None:
    first = seconds(next(iter(reports.values())))
    print(f"\n## {title}\n\n| | iterations | setup s | solve s | total s | ratio | MB |\n|---|" + "--:|" * 6)
    for name, r in reports.items():
        print(f"| {name}{'' if r['converged'] else ' (NOT converged)'} | {r['iterations']} | {r['setup_seconds']:.3g} "
              f"| {r['solve_seconds']:.3g} | {seconds(r):.3g} | {seconds(r) / first:.2f} | {r['peak_memory_mb']:.0f} |",
              flush=True)


def draw(races: dict[float, dict[str, Report]], path: Path) -> None:
    names = list(next(iter(races.values())))
    rows = "\n".join(f'"{name}" ' + " ".join(str(seconds(race[name])) for race in races.values()) for name in names)
    bars = ", ".join(f"$t using ($0 + {0.36 * k - 0.18}):{k + 2}{'' if k else ':xtic(1)'} with boxes "
                     f"linecolor '{colour}' title 'ε = {epsilon:g}'"
                     for k, (epsilon, colour) in enumerate(zip(races, ["#0072b2", "#e69f00"])))
    script = (f"set terminal pngcairo size 900,440 font 'sans,11'\n$t << END\n{rows}\nEND\nset encoding utf8\n"
              "set boxwidth 0.34; set style fill solid; set grid ytics; set key left; set xtics rotate by -25 scale 0\n"
              f"set ylabel 'setup and solve, seconds'; set rmargin 10; plot [-0.6:{len(names) - 0.4}][0:] {bars}\n")
    path.write_bytes(subprocess.check_output(["gnuplot"], input=script.encode()))


def compare_solvers(bench: Bench, options: argparse.Namespace) -> None:
    races = {}
    for epsilon in (0.1, 1.0):
        solvers = {"bulk-only": bench.line(options.cells, "--bulk-only")}
        for name in ("wcap-fast", "qcap-fast", "wcap", "qcap"):
            solvers[name] = bench.line(options.cells, "--epsilon", epsilon, "--xml", f"{name}.xml")
        if importlib.util.find_spec("petsc4py"):
            solvers.update({f"PETSc {name}": petsc("peer", name, options.cells, epsilon)
                            for name in ("poisson", "wcap", "qcap", "mumps")})
        solvers["stock Teko"] = bench.line(options.cells, "--epsilon", epsilon, "--xml", HERE / "stock-teko.xml")
        races[epsilon] = bench.race({name: solve for name, solve in solvers.items() if name not in options.skip})
        print_table(f"line, {options.cells} cells, ε = {epsilon:g}", races[epsilon])
    if options.plot:
        draw(races, options.plot)


def scale_up(bench: Bench, options: argparse.Namespace) -> None:
    larger = 2 * round(options.cells * 10**0.5 / 2)
    for xml in ("wcap-fast.xml", "qcap-fast.xml"):
        sizes = {f"{cells} cells": bench.line(cells, "--xml", xml) for cells in (options.cells, larger)}
        print_table(f"Ten times the unknowns, {xml}", bench.race(sizes))


def rival(bench: Bench, options: argparse.Namespace) -> None:
    cells = options.cells
    problems: dict[str, Callable[[], tuple[object, ...]]] = {
        "line": lambda: ("--geometry", "line", "--cells", cells),
        "plane": lambda: ("--geometry", "plane", "--cells", 2 * round(0.485 * cells**(2 / 3))),
        "Delaunay": lambda: ("--mesh", inputs.delaunay(bench.scratch / "delaunay.msh", cells)),
        "tetrahedra": lambda: ("--mesh", inputs.tetrahedra(bench.scratch / "cube.msh", cells**2))}
    for title, problem in problems.items():
        if title in options.skip:
            continue
        folder = bench.exported(*problem())
        reports = bench.race({"default": bench.tracecap("--system", folder),
                              "two threads": bench.tracecap("--system", folder, threads=2),
                              "Python": bench.python(folder),
                              "PETSc, eliminated": petsc("rival", "eliminated", folder)})
        print_table(f"{title}, {reports['default']['unknowns']} unknowns", reports)


def inside_petsc(bench: Bench, options: argparse.Namespace) -> None:
    os.environ["PYTHONPATH"] = str(bench.build / "python")
    in_c = ("-dll_append", bench.build / "lib/libtracecap_petsc.so", "-pc_type", "tracecap")
    in_python = ("-pc_type", "python", "-pc_python_type", "tracecap.petsc.PC")
    folders = {"line": bench.exported("--geometry", "line", "--cells", options.cells),
               "Leaky fractures": couplings.fractures(options.cells, 1e3).write(bench.scratch / "leaky", 1e5)}
    for title, folder in folders.items():
        print_table(title, bench.race({
            "TraceCap::Solver": bench.tracecap("--system", folder), "a nest": petsc("pc", folder, "nest", *in_c),
            "one matrix": petsc("pc", folder, "whole", *in_c),
            "PETSc's GMRES": petsc("pc", folder, "nest", *in_c, "-ksp_type", "gmres"),
            "petsc4py": petsc("pc", folder, "nest", *in_python),
            "petsc4py, preonly": petsc("pc", folder, "nest", *in_python, "-ksp_type", "preonly")}))


def solids(bench: Bench, options: argparse.Namespace) -> None:
    folder = couplings.fibres(round(0.45 * options.cells**(2 / 3)), 1e3).write(bench.scratch / "fibres", math.inf)
    print_table("Beams in a solid", bench.race({"default": bench.tracecap("--system", folder),
                                                "two threads": bench.tracecap("--system", folder, threads=2),
                                                "GAMG, the solid alone": petsc("rival", "gamg", folder)}))


def two_ranks(bench: Bench, options: argparse.Namespace) -> None:
    problem = ("--geometry", "line", "--cells", options.cells)
    print_table("line", bench.race({"two ranks": bench.tracecap(*problem, ranks=2),
                                    "two threads": bench.tracecap(*problem, threads=2),
                                    "one": bench.tracecap(*problem)}))


def embedded(bench: Bench, options: argparse.Namespace) -> None:
    """Each form at gamma = 1e5 and kappa_1 = 1e3, beside what is run on the penalty matrix today."""
    side = round(options.cells**(2 / 3))
    sizes = {"fractures": options.cells, "vessels": side, "membranes": options.cells // 16 * 16,
             "immersed": options.cells, "fibres": round(0.45 * side)}
    for name, cells in sizes.items():
        if name in options.skip:
            continue
        coupling = getattr(couplings, name)(cells, 1e3)
        with tempfile.TemporaryDirectory(dir=bench.scratch) as scratch:
            folder = coupling.write(Path(scratch) / "multiplier", 1e5)
            solvers = {"bulk-only": bench.tracecap("--system", folder, "--bulk-only"),
                       "Embedded": bench.tracecap("--system", folder)}
            penalty = coupling.write(Path(scratch) / "penalty", 1e5, True)
            if len(coupling.loads) > 1:
                solvers["Embedded, penalty form"] = bench.tracecap("--system", penalty)
            if len(coupling.loads) > 1 and "MueLu" not in options.skip:
                whole = coupling.write_monolithic(Path(scratch) / "whole", 1e5, True)
                solvers["MueLu"] = bench.tracecap("--system", whole, "--xml", HERE / "muelu-penalty.xml")
            solvers.update({label: petsc("rival", label.lower(), penalty) for label in ("BoomerAMG", "MUMPS")})
            print_table(f"{name}, {cells} cells",
                        bench.race({label: solve for label, solve in solvers.items() if label not in options.skip}))


def beside_mumps(bench: Bench, options: argparse.Namespace) -> None:
    """The defaults against MUMPS on the whole system, at about 20,000 and 200,000 unknowns."""
    def written(make: Callable[..., demanding.System], *more: object) -> Callable[[int, Path], Path]:
        return lambda cells, folder: make(cells, *more).write(folder)

    def stretched(cells: int, _: Path) -> Path:
        return bench.exported("--mesh", inputs.square(bench.scratch / "long.msh", cells, 100), "--dirichlet", "xmin=0")

    families = {"Transport": (written(demanding.transport), 140, 445),
                "Transport in a vortex": (written(demanding.transport, 2, 1e3, True), 140, 445),
                "Kirchhoff plate": (written(demanding.plate), 70, 224),
                "Mindlin plate": (written(demanding.plate, True), 82, 258),
                "Rubber": (written(demanding.rubber), 50, 158),
                "FEM-BEM": (written(demanding.fem_bem), 140, 445),
                "Quadratic elements, a jump": (written(demanding.quadratic_jump), 70, 223),
                "Jittered, stretched cells": (stretched, 128, 446),
                "3D transport": (written(demanding.transport, 3), 26, 57),
                "3D mortars": (written(demanding.mortars), 11, 24),
                "3D cells": (written(demanding.tissue), 20, 50),
                "3D fibres": (written(demanding.fibres), 17, 39),
                "3D two-point fluxes": (written(demanding.fractured_rock), 24, 56)}
    print("| System | unknowns | method | iterations | seconds | MUMPS | ratio | error |\n|---|--:|---|" + "--:|" * 5)
    for name, (write, *sizes) in families.items():
        for cells in sizes if name not in options.skip else ():
            with tempfile.TemporaryDirectory(dir=bench.scratch) as scratch:
                folder, output = write(cells, Path(scratch) / "system"), Path(scratch) / "output"
                ours, theirs = bench.race({"ours": bench.tracecap("--system", folder, "--output", output),
                                           "MUMPS": petsc("rival", "mumps", folder)}).values()
                print(f"| {name} | {ours['unknowns']} | {ours['method'].split(',')[0]} | {ours['iterations']} "
                      f"| {seconds(ours):.3g} | {seconds(theirs):.3g} | {seconds(ours) / seconds(theirs):.2f} "
                      f"| {largest_error(output, np.load(folder / 'expected.npy')):.0e} |", flush=True)


def store(flow: fluids.Flow, dimension: int, folder: Path) -> Path:
    """With its matrices in binary files, since writing them as text takes longer than all solvers."""
    couplings.write_folder(folder, [[None] * len(flow.loads)] * len(flow.loads), flow.loads)
    matrices = {f"A{i}{j}": block for i, row in enumerate(flow.blocks) for j, block in enumerate(row)}
    for name, matrix in {**matrices, "schur": flow.schur}.items():
        if matrix is not None:
            sparse.save_npz(folder / name, matrix, compressed=False)
    (folder / "flow.json").write_text(json.dumps({"names": flow.names, "dimension": dimension}))
    return folder


def flows(bench: Bench, options: argparse.Namespace) -> None:
    """From Python with no options, at about 150,000 unknowns and at a million. MUMPS gets the smaller in 3D."""
    families: dict[str, tuple[Callable[[int, int], fluids.Flow], dict[int, tuple[int, int]]]] = {
        "Stokes": (fluids.stokes, {3: (18, 34), 2: (128, 332)}),
        "Obstacle": (fluids.immersed, {3: (18, 34), 2: (128, 332)}),
        "Capsule": (lambda cells, dimension: fluids.immersed(cells, dimension, 1), {3: (18, 34), 2: (128, 332)}),
        "Darcy-Stokes": (fluids.seepage, {3: (20, 36), 2: (144, 376)}),
        "Mixed Darcy": (fluids.fractured, {3: (20, 40), 2: (172, 448)}),
        "Rubber": (fluids.rubber, {3: (18, 34), 2: (128, 332)})}
    print("| Flow | unknowns | iterations | seconds | fieldsplit: iterations | over ours | MUMPS over ours | error |\n"
          "|---|" + "--:|" * 7)
    for (name, (make, sizes)), dimension, large in product(families.items(), (3, 2), (0, 1)):
        if {name, f"{dimension}D", ("small", "large")[large]} & set(options.skip):
            continue
        with tempfile.TemporaryDirectory(dir=bench.scratch) as scratch:
            folder = store(make(sizes[dimension][large], dimension), dimension, Path(scratch) / "system")
            solvers = {"ours": bench.python(folder), "fieldsplit": petsc("fieldsplit", folder)}
            if not (large and dimension == 3) and "MUMPS" not in options.skip:
                solvers["MUMPS"] = petsc("rival", "mumps", folder)
            ours, peer, *direct = bench.race(solvers).values()
            x = np.load(folder / "solution.npy")
            ends = np.cumsum([len(load) for load in blocks_in(folder)[1]])[:-1]
            error = direct and max(abs(mine - y).max() / np.ptp(y) for mine, y in zip(
                np.split(x, ends), np.split(np.load(folder / "expected.npy"), ends)))
            print(f"| {name}, {dimension}D | {len(x)} | {ours['iterations']} ({ours['method'].split(',')[0]}) "
                  f"| {seconds(ours):.3g} | {peer['iterations']}{'' if peer['converged'] else ' (NOT converged)'} "
                  f"| {seconds(peer) / seconds(ours):.2f} "
                  + (f"| {seconds(direct[0]) / seconds(ours):.2f} | {error:.0e} |" if direct else "| | |"), flush=True)


def largest_error(output: Path, expected: Any) -> float:
    """Of any field, over its range. It is infinite if the solve has failed."""
    fields = [np.loadtxt(path, skiprows=2) for path in sorted(output.glob("x?.mtx"))]
    parts = np.split(expected, np.cumsum([len(x) for x in fields])[:-1])
    return max((float(abs(x - y).max() / np.ptp(y)) for x, y in zip(fields, parts)), default=math.inf)


def comb(bench: Bench, unknowns: int) -> tuple[object, ...]:
    """Parallel fractures with this many interface unknowns in all, on a small bulk."""
    cells = 51 if unknowns < 2000 else 251
    count = unknowns // (cells - 1)
    path = bench.scratch / f"comb{unknowns}.csv"
    path.write_text("".join(f"0,{(k + 0.5) / count},1,{(k + 0.5) / count}\n" for k in range(count)))
    return "--network", path, "--cells", cells, "--box", 0, 0, 1, 1


def fractional_methods(bench: Bench, _: argparse.Namespace) -> None:
    for unknowns in (100, 200, 400, 800, 1600):
        print_table(f"{unknowns} interface unknowns", bench.race({
            method: bench.tracecap(*comb(bench, unknowns), "--xml", bench.qcap_with(method))
            for method in ("Rational", "Eigenpairs")}))


def lumped(bench: Bench, _: argparse.Namespace) -> None:
    """One straight curve of 16,000 cells in a thin strip. The eigenpairs are nearly all of the setup."""
    path = bench.scratch / "line.csv"
    path.write_text("0,0,1,0\n")
    problem = ("--network", path, "--cells", 100, "--box", 0, -1.953125e-5, 1, 1.953125e-5)
    print_table("16,000 interface unknowns", bench.race({
        method: bench.tracecap(*problem, "--xml", bench.qcap_with(method), "--tolerance", 0.5)
        for method in ("Rational", "Lumped Eigenpairs")}))


def reading(bench: Bench, options: argparse.Namespace) -> None:
    """Each kind of file at two sizes, a factor of ten apart."""
    def system(cells: int) -> tuple[object, ...]:
        return "--system", bench.exported("--geometry", "line", "--cells", cells)

    def network(ending: str) -> Callable[[int], tuple[object, ...]]:
        return lambda cells: ("--network", inputs.helix(bench.scratch / f"helix.{ending}", cells**2 // 2),
                              "--cells", 8, "--bulk-only")

    problems: dict[str, Callable[[int], tuple[object, ...]]] = {
        "Gmsh": lambda cells: ("--mesh", inputs.square(bench.scratch / "square.msh", cells)),
        "Matrix Market": system, "CSV": network("csv"), "DGF": network("dgf"), "SWC": network("swc")}
    print("| File | cells | read and assemble s | solve s | MB |\n|---|" + "--:|" * 4)
    for name, problem in problems.items():
        for cells in (2 * round(options.cells / 10**0.5 / 2), options.cells):
            solve = bench.tracecap(*problem(cells))
            r = min((solve() for _ in range(bench.rounds)), key=lambda report: float(report["assembly_seconds"]))
            print(f"| {name} | {cells} | {r['assembly_seconds']:.3g} | {seconds(r):.3g} | {r['peak_memory_mb']:.0f} |",
                  flush=True)


def from_python(bench: Bench, _: argparse.Namespace) -> None:
    def program_seconds(coupling: couplings.Coupling) -> float:
        solve = bench.tracecap("--system", coupling.write(Path(tempfile.mkdtemp(dir=bench.scratch)) / "s", math.inf))
        return min(float(solve()["solve_seconds"]) for _ in range(bench.rounds))
    python_module.compare(bench.build, bench.rounds, program_seconds)


def main() -> None:
    studies = {"rival": rival, "solids": solids, "embedded": embedded, "mumps": beside_mumps, "flows": flows,
               "solvers": compare_solvers, "scaling": scale_up, "ranks": two_ranks, "methods": fractional_methods,
               "petsc": inside_petsc, "lumped": lumped, "reading": reading, "python": from_python}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=studies, default="rival")
    parser.add_argument("--cells", type=int, default=1024)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--skip", nargs="*", default=[], metavar="SOLVER", help="rows or problems to leave out")
    parser.add_argument("--plot", type=Path, metavar="FILE.png")
    parser.add_argument("--build", type=Path, default=HERE.parents[1] / "build")
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        studies[options.study](Bench(options.build, options.rounds, Path(scratch)), options)


if __name__ == "__main__":
    main()
