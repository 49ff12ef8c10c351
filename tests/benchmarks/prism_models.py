#!/usr/bin/python3
"""usage: prism_models.py PROGRAM FOLDER

Times questions about the PRISM models in FOLDER with PROGRAM, which is benchmark_prism_models, and
with `prism` if that is on the PATH. Neither time includes building the model. The questions are the
lines of FOLDER/questions.txt or, without that file, those of prism_questions.txt, which shows their
form. Prints the ratios, and exits with 1 if the answers disagree.
"""

import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

TIME_LIMIT = 300  # seconds
AGREEMENT = 1e-3  # PRISM runs at its default accuracy, 1e-6 a step, which bounds no answer.


def output_of(*command: str | Path) -> str:
    """Nothing if the command takes too long."""
    try:
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=TIME_LIMIT).stdout
    except subprocess.TimeoutExpired:
        return ""


def by_prism(model: Path, constants: str, question: str, methods: str) -> tuple[float, float] | None:
    """The seconds and the value of the fastest method that gives an answer."""
    answers = []
    for method in methods.split(","):
        settings = ["-const", constants] if constants else []
        log = output_of("prism", model, *settings, "-sparse", *method.split(), "-pf", question)
        if found := re.search(r"Time for model checking: (\S+) seconds.*Result: (\S+)", log, re.S):
            answers.append((float(found[1]), float(found[2])))
    return min(answers, default=None)


def main(program: str, folder: Path) -> int:
    listing = folder / "questions.txt"
    if not listing.exists():
        listing = Path(__file__).with_name("prism_questions.txt")
    has_prism = shutil.which("prism") is not None
    if not has_prism:
        print("PRISM is left out: `prism` is not on the PATH.\n")
    ratios, agree = [], True
    print("| model | states | question | PRISM, s | ergatic, s | ratio |\n" + "| --- " * 6 + "|")
    for line in listing.read_text("utf-8").splitlines():
        if not line.strip() or line.startswith("#"):
            continue
        name, constants, rest = map(str.strip, line.split("|", 2))
        question, methods = map(str.strip, rest.rsplit("|", 1))
        ours = output_of(program, folder / name, constants, question).split()
        if not ours:
            print(f"| {name} | | `{question}` | | no answer | |", flush=True)
            agree = False
            continue
        seconds, value, states = float(ours[0]), float(ours[1]), int(ours[-1])
        peer = ["", ""]
        if theirs := has_prism and by_prism(folder / name, constants, question, methods):
            ratios.append(theirs[0] / seconds)
            agree = agree and abs(theirs[1] - value) <= AGREEMENT * abs(value)
            peer = [f"{theirs[0]:.3g}", f"{ratios[-1]:.1f}"]
        model = f"{Path(name).stem} {constants}".strip()
        cells = [model, f"{states:,}", f"`{question}`", peer[0], f"{seconds:.3g}", peer[1]]
        print(f"| {' | '.join(cells)} |", flush=True)
    if ratios:
        print(f"\nGeometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}.")
    if not agree:
        print("An answer is missing, or the answers disagree.", file=sys.stderr)
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])) if len(sys.argv) == 3 else __doc__)
