#!/usr/bin/python3
"""usage: large_chains.py BIN

Times ergatic, whose programs are in the folder BIN, beside Eigen, SciPy and, if it is on the PATH,
PRISM. Prints the ratios, and exits with 1 if the answers disagree.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy
from scipy import sparse
from scipy.sparse.linalg import expm_multiply


class Timing(NamedTuple):
    seconds: float
    value: float


Timings = dict[tuple[str, str], Timing]  # by workload and solver

TITLES = {
    "unavailability": "unavailability at 100 h",
    "unreliability": "unreliability at 2000 h",
    "steady": "steady unavailability",
    "curve": "1000 times to 100 h",
    "far": "N=16, unreliability at 1e6 h",
}
PRISM_PROPERTIES = {
    "unavailability": 'P=? [ F[100,100] "down" ]',
    "unreliability": 'P=? [ F<=2000 "down" ]',
    "steady": 'S=? [ "down" ]',
}
# PRISM runs at its default accuracy, which is 1e-6 a step and not a bound on the answer.
AGREEMENT = {"Eigen": 1e-9, "SciPy": 1e-9, "PRISM": 1e-3}


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def by_ergatic(*command: str | Path) -> Timings:
    rows = map(str.split, output_of(*command).splitlines())
    return {(name, who): Timing(float(seconds), float(value)) for name, who, seconds, value in rows}


def by_scipy(edges: Path) -> Timing:
    source, target, rate = numpy.loadtxt(edges, unpack=True)
    rates = sparse.csr_matrix((rate, (source.astype(int), target.astype(int))))
    down = rates.diagonal()
    generator = rates - sparse.diags(numpy.ravel(rates.sum(axis=1)))
    start = time.perf_counter()
    value = expm_multiply(100 * generator, down)[0]
    return Timing(time.perf_counter() - start, value)


def by_prism(question: str) -> Timing:
    """The sparse engine is its fastest here, and its default steady method does not converge."""
    model = Path(__file__).with_name("cluster.sm")
    log = output_of("prism", model, "-const", "N=64", "-sparse", "-gs", "-pf", question)
    found = re.search(r"Time for model checking: (\S+) seconds.*Result: (\S+)", log, re.S)
    if not found:
        sys.exit(f"PRISM gave no result:\n{log}")
    return Timing(float(found[1]), float(found[2]))


def main(programs: Path) -> int:
    with tempfile.TemporaryDirectory() as folder:
        edges = Path(folder, "edges.txt")
        native = by_ergatic(programs / "benchmark_large_chains", edges)
        portable = by_ergatic(programs / "benchmark_large_chains_portable")
        peers = {key: native[key] for key in [("unavailability", "Eigen")]}
        peers["unavailability", "SciPy"] = by_scipy(edges)
    if shutil.which("prism"):
        peers |= {(name, "PRISM"): by_prism(text) for name, text in PRISM_PROPERTIES.items()}
    else:
        print("PRISM is left out: `prism` is not on the PATH.\n")

    ours = [(native, "all_threads"), (native, "one_thread"), (portable, "all_threads")]
    agree = True
    print("| workload | peer | its time | ours | ratio | one thread | portable | peer is off by |")
    print("| --- " * 8 + "|")
    for (name, peer), theirs in peers.items():
        timings = [build[name, threads] for build, threads in ours]
        ratios = " | ".join(f"{theirs.seconds / one.seconds:.3g}×" for one in timings)
        off = max(abs(theirs.value / one.value - 1) for one in timings)
        agree &= off <= AGREEMENT[peer]
        times = f"{theirs.seconds:.3g} s | {timings[0].seconds:.3g} s"
        print(f"| {TITLES[name]} | {peer} | {times} | {ratios} | {off:.0e} |")

    print("\n| workload | against | cost | one thread | portable |\n" + "| --- " * 5 + "|")
    for name, base, title in [("curve", "unavailability", "one time"), ("far", "near", "2000 h")]:
        costs = (build[name, who].seconds / build[base, who].seconds for build, who in ours)
        print(f"| {TITLES[name]} | {title} | " + " | ".join(f"{c:.2f}×" for c in costs) + " |")
    last, single = native["curve", "all_threads"], native["unavailability", "all_threads"]
    agree &= abs(last.value / single.value - 1) <= 2e-9
    if not agree:
        print("The answers disagree.", file=sys.stderr)
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
