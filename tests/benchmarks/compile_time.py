#!/usr/bin/python3
"""usage: compile_time.py BUILD

The processor time to compile a small program that finds one availability, beside one that uses
Eigen's matrix exponential: the best of five, in turns.
The compiler and its include paths are those of the folder BUILD.
"""

import json
import resource
import shlex
import subprocess
import sys
from pathlib import Path

OURS = """
#include <ergatic/measures/availability.hpp>
#include <iostream>
int main() {
  ergatic::ctmc_builder<double, SIZE> graph;
  for (const char* name : {"a", "b", "c"}) graph.up_state(name);
  graph.down_state("d");
  for (int i = 0; i < 4; ++i) graph.transition(i, (i + 1) % 4, 0.1);
  std::cout << ergatic::availability(graph.build(), 100.0);
}
"""
EIGEN = """
#include <iostream>
#include <unsupported/Eigen/MatrixFunctions>
int main() {
  using matrix = Eigen::Matrix<double, SIZE, SIZE>;
  matrix generator = -0.1 * matrix::Identity(4, 4);
  for (int i = 0; i < 4; ++i) generator(i, (i + 1) % 4) = 0.1;
  const matrix transition = (generator * 100).exp();
  std::cout << 1 - transition(0, 3);
}
"""


def seconds_to_compile(source: str, command: list[str]) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([*command, "-xc++", "-c", "-", "-o/dev/null"], input=source, text=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main(build: Path) -> None:
    entry = json.loads((build / "compile_commands.json").read_text("utf-8"))[0]
    words = shlex.split(entry["command"].replace(" -isystem ", " -isystem"))
    compiler = [words[0], "-std=c++20", *(w for w in words if w.startswith(("-I", "-isystem")))]
    print("| model | Eigen's, s | header-only, s | with `ergatic::compiled`, s |\n" + "| --- " * 4 + "|")
    for model, size in [("ctmc<double, 4>", "4"), ("ctmc<double>", "Eigen::Dynamic")]:
        command = [*compiler, "-O2", f"-DSIZE={size}"]
        runs = [EIGEN, OURS, "#define ERGATIC_COMPILED" + OURS]
        rounds = [[seconds_to_compile(source, command) for source in runs] for _ in range(5)]
        print(f"| `{model}` |", " | ".join(f"{min(times):.1f}" for times in zip(*rounds)), "|")


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
