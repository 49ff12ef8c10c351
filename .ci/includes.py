#!/usr/bin/env python3
"""Checks the layout that docs/architecture.md describes.

With --write, writes ergatic.hpp first.
"""

import functools
import graphlib
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = ROOT / "include"
LIBRARY = INCLUDE / "ergatic"
UMBRELLA = LIBRARY / "ergatic.hpp"
# Each layer includes only from itself and from those before it.
LAYERS = "core numeric model solve measures estimate systems fault_trees catalog io".split()
CORE_LIBRARIES = {"Eigen", "unsupported", "boost", "sys"}
# Only a header with one of these words in its path may need the library, directly or not.
OPTIONAL_LIBRARIES = {"<pugixml.hpp>": ("open_psa", "xml", "xlsx"), "<zip.h>": ("xlsx",)}
MOST_HEADERS_IN_A_TOPIC = 20
MOST_HEADERS_ATOP_A_LAYER = 32  # These are public and cannot move, so the folder cannot be split.
# These declare no public name, but programs include them to give a kind of model its solvers.
INCLUDED_FOR_EFFECT = {
    "solve/dtmc_solver.hpp",
    "solve/large_chains.hpp",
    "solve/time_varying_solver.hpp",
    "systems/phased.hpp",
    "systems/system_sampler.hpp",
}
DETAIL_NAMESPACE = re.compile(r"^namespace ((?:\w+::)?detail(?:::\w+)?) \{.*?^\}  // namespace \1$", re.M | re.S)


def headers() -> list[Path]:
    """Every header of the library but ergatic.hpp."""
    return sorted(set(INCLUDE.rglob("*.hpp")) - {UMBRELLA}, key=str)


def is_internal(header: Path) -> bool:
    return "detail" in header.relative_to(LIBRARY).parts


def public_headers() -> list[Path]:
    return [header for header in headers() if not is_internal(header)]


def includes_of(source: Path) -> list[str]:
    """What a file includes, each with its brackets or quotes."""
    return re.findall(r'^\s*#\s*include\s*([<"][^>"]+[>"])', source.read_text("utf-8"), re.M)


def own_includes_of(source: Path) -> list[Path]:
    found = [INCLUDE / name[1:-1] for name in includes_of(source) if name.startswith("<ergatic/")]
    return [header for header in found if header.exists()]


def layer_of(header: Path) -> str:
    return header.relative_to(LIBRARY).parts[0]


def umbrella_text() -> str:
    names = [h.relative_to(INCLUDE).as_posix() for h in public_headers() if layer_of(h) != "io"]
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
        if not (INCLUDE / include[1:-1]).exists():
            return "there is no such header"
        if parts[1] not in LAYERS[: LAYERS.index(layer) + 1]:
            return f"{layer}/ may include only from its own layer and those it is built on"
    elif len(parts) > 1 and layer != "io" and parts[0] not in CORE_LIBRARIES:
        return "only io/ may need more than Eigen and Boost"
    return None


def declares_public_names(header: Path) -> bool:
    code = DETAIL_NAMESPACE.sub("", header.read_text("utf-8"))
    return bool(re.sub(r"//.*|^#(.*\\\n)*.*|^namespace \w+ \{|\}", "", code, flags=re.M).strip())


def place_fault(header: Path) -> str | None:
    """Why a header may not lie where it does."""
    place = header.relative_to(LIBRARY)
    folders = place.parts[1:-1]
    if layer_of(header) not in LAYERS:
        return f"is in none of the layers {', '.join(LAYERS)}"
    if folders and (folders[0] != "detail" or len(folders) > 2):
        return "belongs in LAYER/, LAYER/detail/ or LAYER/detail/TOPIC/"
    is_public = declares_public_names(header) or place.as_posix() in INCLUDED_FOR_EFFECT
    if is_public and is_internal(header):
        return "declares a public name, so it belongs at the top of its layer"
    if not is_public and not is_internal(header):
        return "declares no public name, so it belongs in detail/"
    return None


def header_faults() -> Iterator[str]:
    for header in headers():
        place = header.relative_to(ROOT)
        if fault := place_fault(header):
            yield f"{place}: {fault}"
        for include in includes_of(header) if layer_of(header) in LAYERS else []:
            if fault := include_fault(layer_of(header), include):
                yield f"{place}: includes {include}: {fault}"
    if UMBRELLA.read_text("utf-8") != umbrella_text():
        yield f"{UMBRELLA.relative_to(ROOT)}: out of date; run .ci/includes.py --write"


@functools.cache
def topics_reached_from(header: Path) -> frozenset[Path]:
    """The detail folders that a header includes, directly or through public headers."""
    reached = [
        {other.parent} if is_internal(other) else topics_reached_from(other)
        for other in own_includes_of(header)
    ]
    return frozenset().union(*reached)


@functools.cache
def optional_libraries_of(header: Path) -> frozenset[str]:
    direct = frozenset(includes_of(header)).intersection(OPTIONAL_LIBRARIES)
    return direct.union(*map(optional_libraries_of, own_includes_of(header)))


def optional_library_faults() -> Iterator[str]:
    for header in headers():
        for library in optional_libraries_of(header):
            words = OPTIONAL_LIBRARIES[library]
            if not any(word in header.relative_to(LIBRARY).as_posix() for word in words):
                yield f"{header.relative_to(ROOT)}: needs {library}, as only {'/'.join(words)} may"


def cycle_in(graph: dict[Path, set[Path]]) -> str | None:
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return " -> ".join(str(path.relative_to(LIBRARY)) for path in reversed(error.args[1]))
    return None


def folder_faults() -> Iterator[str]:
    for folder, count in Counter(header.parent for header in headers()).items():
        most = MOST_HEADERS_ATOP_A_LAYER if folder.parent == LIBRARY else MOST_HEADERS_IN_A_TOPIC
        if count > most:
            yield f"{folder.relative_to(ROOT)}: holds {count} headers, and the most is {most}"
    if cycle := cycle_in({header: set(own_includes_of(header)) for header in headers()}):
        yield f"headers include one another: {cycle}"
        return
    yield from optional_library_faults()
    topics = defaultdict(set)
    for header in filter(is_internal, headers()):
        topics[header.parent] |= topics_reached_from(header) - {header.parent}
    if cycle := cycle_in(topics):
        yield f"folders include one another: {cycle}"


def example_faults() -> Iterator[str]:
    """The program and the examples do only what any user's program can."""
    for source in sorted((ROOT / "examples").rglob("*.[ch]pp")):
        for number, line in enumerate(source.read_text("utf-8").splitlines(), 1):
            if re.search(r"\bdetail(::|/)|namespace .*\bdetail\b", line):
                yield f"{source.relative_to(ROOT)}:{number}: uses the library's internals"


if __name__ == "__main__":
    if sys.argv[1:] == ["--write"]:
        UMBRELLA.write_text(umbrella_text(), "utf-8")
    elif sys.argv[1:]:
        sys.exit(__doc__)
    sys.exit("\n".join([*header_faults(), *folder_faults(), *example_faults()]) or 0)
