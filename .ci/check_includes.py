"""Fails on an include that runs against the order of docs/architecture.md. Usage: PACKAGES_DIR"""
import re
import sys
from pathlib import Path

ORDER = ["core", "sparse", "inverse", "fractional", "system", "methods", "teko", "solver"]


def may_include(source: Path, header: Path) -> bool:
    user, used = source.parts[0], header.parts[0]
    if (user, used) == ("system", "fractional"):
        return False
    if user == used == "methods" and len(header.parts) > 2 and header.parts[1] not in ("paper", "flow"):
        return source.parent == header.parent or source.stem == "TraceCap_Catalogue"
    return ORDER.index(used) <= ORDER.index(user)


def main(packages: Path) -> int:
    files = sorted(path.relative_to(packages) for path in packages.rglob("*.[ch]pp"))
    place = {path.name: path for path in files}
    faults = [f"{source} must not include {place[name]}" for source in files
              for name in re.findall(r'#include ["<](?:.*/)?(TraceCap\w*\.hpp)', (packages / source).read_text())
              if not may_include(source, place[name])]
    print("\n".join(faults) or f"The includes of {len(files)} files follow the order of the packages.")
    return 1 if faults or not files else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
