#!/usr/bin/env python3
"""Checks that includes follow the layers, and that ergatic.hpp lists every header outside io/.

With --write, writes ergatic.hpp first.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = ROOT / "include"
UMBRELLA = INCLUDE / "ergatic" / "ergatic.hpp"
# Each layer includes only from itself and from those before it.
LAYERS = ["core", "numeric", "model", "solve", "measures", "estimate", "systems", "catalog", "io"]
CORE_LIBRARIES = {"Eigen", "unsupported", "boost", "sys"}


def headers() -> list[Path]:
    """Every header of the library but ergatic.hpp."""
    return sorted(set(INCLUDE.rglob("*.hpp")) - {UMBRELLA}, key=str)


def includes_of(source: Path) -> list[str]:
    """What a file includes, each with its brackets or quotes."""
    return re.findall(r'^\s*#\s*include\s*([<"][^>"]+[>"])', source.read_text("utf-8"), re.M)


def layer_of(header: Path) -> str:
    return header.relative_to(INCLUDE).parts[1]


def umbrella_text() -> str:
    names = [h.relative_to(INCLUDE).as_posix() for h in headers() if layer_of(h) != "io"]
    return (
        "#pragma once\n\n/// @file\n"
        "/// The whole library but `io/`, whose headers may need nlohmann-json.\n\n"
        + "".join(f"#include <{name}>\n" for name in names)
    )


def include_fault(layer: str, include: str) -> str | None:
    """Why a header of `layer` may not have this include."""
    parts = include[1:-1].split("/")
    if include.startswith('"'):
        return "spell it <ergatic/...>"
    if parts[0] == "ergatic":
        if parts[1] not in LAYERS[: LAYERS.index(layer) + 1]:
            return f"{layer}/ may include only from its own layer and those it is built on"
    elif len(parts) > 1 and layer != "io" and parts[0] not in CORE_LIBRARIES:
        return "only io/ may need more than Eigen and Boost"
    return None


def faults() -> list[str]:
    found = []
    for header in headers():
        place, layer = header.relative_to(ROOT), layer_of(header)
        if layer not in LAYERS:
            found.append(f"{place}: is in none of the layers {', '.join(LAYERS)}")
            continue
        for include in includes_of(header):
            if fault := include_fault(layer, include):
                found.append(f"{place}: includes {include}: {fault}")
    if UMBRELLA.read_text("utf-8") != umbrella_text():
        found.append(f"{UMBRELLA.relative_to(ROOT)}: out of date; run .ci/includes.py --write")
    return found


if __name__ == "__main__":
    if sys.argv[1:] == ["--write"]:
        UMBRELLA.write_text(umbrella_text(), "utf-8")
    elif sys.argv[1:]:
        sys.exit(__doc__)
    sys.exit("\n".join(faults()) or 0)
