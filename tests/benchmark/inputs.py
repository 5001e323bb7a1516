"""Input files of any size."""
import math
import random
import subprocess
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay


def square(path: Path, cells: int, stretch: float = 1) -> Path:
    """The unit square in jittered triangles, cut along the middle, as MSH 2.2. It may be stretched along x."""
    jitter = random.Random(1)
    n = cells + 1

    def place(k: int) -> float:
        return (k + (jitter.uniform(-0.2, 0.2) if 0 < k < cells else 0)) / cells

    with path.open("w") as out:
        out.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{n * n}\n")
        out.writelines(f"{k + 1} {stretch * place(k % n)} {place(k // n)} 0\n" for k in range(n * n))
        elements = [f"1 2 1 1 {k} {k + 1}" for k in range(cells // 2 * n + 1, (cells // 2 + 1) * n)]
        for k in range(1, cells * n):
            if k % n:
                elements += [f"2 2 2 2 {k} {k + 1} {k + n + 1}", f"2 2 2 2 {k} {k + n + 1} {k + n}"]
        out.write(f"$EndNodes\n$Elements\n{len(elements)}\n")
        out.writelines(f"{k} {element}\n" for k, element in enumerate(elements, 1))
        out.write("$EndElements\n")
    return path


def delaunay(path: Path, cells: int) -> Path:
    """The same square as the Delaunay mesh of strongly jittered points, with its cells in rows."""
    index = np.indices((cells + 1, cells + 1)).reshape(2, -1)[::-1].T
    moves = (index[:, :1] % cells > 0) & (index[:, 1:] % (cells // 2) > 0)
    points = (index + moves * np.random.default_rng(1).uniform(-0.4, 0.4, index.shape)) / cells
    triangles = Delaunay(points).simplices + 1
    middle = np.flatnonzero(index[:, 1] == cells // 2).tolist()
    elements = [f"1 2 1 1 {k + 1} {k + 2}" for k in middle[:-1]]
    elements += [f"2 2 2 2 {a} {b} {c}" for a, b, c in triangles[triangles.min(axis=1).argsort()].tolist()]
    with path.open("w") as out:
        out.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(points)}\n")
        out.writelines(f"{k} {x} {y} 0\n" for k, (x, y) in enumerate(points.tolist(), 1))
        out.write(f"$EndNodes\n$Elements\n{len(elements)}\n")
        out.writelines(f"{k} {element}\n" for k, element in enumerate(elements, 1))
        out.write("$EndElements\n")
    return path


def tetrahedra(path: Path, nodes: int) -> Path:
    """The unit cube, cut along the middle, as Gmsh meshes and numbers it."""
    path.with_suffix(".geo").write_text(f"""SetFactory("OpenCASCADE");
        Box(1) = {{0, 0, 0, 1, 1, 0.5}}; Box(2) = {{0, 0, 0.5, 1, 1, 0.5}}; Coherence;
        Physical Volume(1) = {{1, 2}}; Physical Surface(2) = Surface In BoundingBox {{-1, -1, 0.4, 2, 2, 0.6}};
        Mesh.MeshSizeMin = {(0.65 / nodes)**(1 / 3)}; Mesh.MeshSizeMax = Mesh.MeshSizeMin; Mesh.Algorithm3D = 10;
        """)
    subprocess.run(["gmsh", "-3", "-bin", "-o", path, path.with_suffix(".geo")], check=True, capture_output=True)
    return path


def helix(path: Path, segments: int) -> Path:
    """One curve without radii, in the format that the path's ending names."""
    points = [f"{math.cos(k / 100)} {math.sin(k / 100)} {k / segments}" for k in range(segments + 1)]
    if path.suffix == ".swc":
        lines = [f"{k + 1} 3 {point} 0 {k or -1}" for k, point in enumerate(points)]
    elif path.suffix == ".dgf":
        lines = ["DGF", "Vertex", *points, "#", "Simplex", *(f"{k} {k + 1}" for k in range(segments)), "#"]
    else:
        lines = ["x0 y0 z0 x1 y1 z1", *(f"{a} {b}" for a, b in zip(points, points[1:]))]
    path.write_text("\n".join(lines))
    return path
