"""Writes the tutorials' geometries beside this file. All are synthetic."""
import math
import random
from pathlib import Path
from typing import Iterator

Point = tuple[float, ...]


def fractures() -> Iterator[str]:
    """Two families of fractures in a 100 m x 60 m block, and one long fault."""
    draw = random.Random(5)
    yield "id,x0,y0,x1,y1"
    yield "1,8,14,70,41"
    for number in range(2, 37):
        angle = math.radians(draw.gauss(-35 if number % 2 else 75, 8))
        half = draw.uniform(4, 13)
        dx, dy = half * math.cos(angle), half * math.sin(angle)
        x, y = draw.uniform(1 + abs(dx), 99 - abs(dx)), draw.uniform(1 + abs(dy), 59 - abs(dy))
        yield f"{number},{x - dx:.1f},{y - dy:.1f},{x + dx:.1f},{y + dy:.1f}"


def geometry() -> Iterator[str]:
    """The same block for Gmsh, whose mesh then follows the fractures."""
    yield 'SetFactory("OpenCASCADE");'
    yield "Rectangle(1) = {0, 0, 0, 100, 60};"
    for row in list(fractures())[1:]:
        number, x0, y0, x1, y1 = row.split(",")
        k = 100 + int(number)
        yield (f"Point({k}) = {{{x0}, {y0}, 0}}; Point({k + 100}) = {{{x1}, {y1}, 0}}; "
               f"Line({k}) = {{{k}, {k + 100}}};")
    yield "Point(300) = {47, 0, 0}; Point(301) = {53, 52, 0}; Line(137) = {300, 301};  // the barrier"
    yield "BooleanFragments{Surface{1}; Delete;}{Curve{101:137}; Delete;}"
    yield "Mesh.MeshSizeMax = 1;"


def vessels() -> Iterator[str]:
    """A tree in millimetres. Each vessel splits in two, and keeps the sum of the radii's cubes."""
    draw = random.Random(2)
    yield "# id type x y z radius parent"
    yield "1 1 0 0 0 0.06 -1"
    tips: list[tuple[int, Point, Point]] = [(1, (0, 0, 0), (0, 0, 1))]
    number = 1
    for generation in range(7):
        length, radius = 0.8 * 0.78**generation, 0.06 * 2**(-generation / 3)
        grown = []
        for parent, start, heading in tips:
            end = tuple(x + length * h / math.hypot(*heading) for x, h in zip(start, heading))
            number += 1
            yield f"{number} 3 {end[0]:.3f} {end[1]:.3f} {end[2]:.3f} {radius:.4f} {parent}"
            turn = generation * math.pi / 2 + draw.gauss(0, 0.3)
            for side in (-0.75, 0.75):
                aside = (side * math.cos(turn), side * math.sin(turn), 0)
                grown.append((number, end, tuple(h / math.hypot(*heading) + a for h, a in zip(heading, aside))))
        tips = grown


def capillaries() -> Iterator[str]:
    """That tree at a tenth of its size, in metres, with the blood's pressure at its root and its tips."""
    samples = [row.split() for row in list(vessels())[1:]]
    parents = {sample[6] for sample in samples}
    draw = random.Random(3)
    yield "DGF"
    yield "Vertex"
    yield "parameters 1 # pressure [Pa]"
    for number, _, x, y, z, _, parent in samples:
        pressure = "6000" if parent == "-1" else "nan" if number in parents else f"{draw.uniform(2000, 3000):.0f}"
        yield f"{x}e-4 {y}e-4 {z}e-4 {pressure}"
    yield "#"
    yield "Simplex"
    yield "parameters 1 # radius [m]"
    for number, *_, radius, parent in samples[1:]:
        yield f"{int(parent) - 1} {int(number) - 1} {radius}e-4"
    yield "#"


if __name__ == "__main__":
    files = {"fractures.csv": fractures(), "barrier.geo": geometry(), "tree.swc": vessels(),
             "vessels.dgf": capillaries()}
    for name, lines in files.items():
        Path(__file__).with_name(name).write_text("\n".join(lines) + "\n")
