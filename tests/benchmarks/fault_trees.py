#!/usr/bin/python3
"""usage: fault_trees.py PROGRAM [FOLDER]

Times `ergatic solve`, which is PROGRAM, beside SCRAM on each Open-PSA file in FOLDER, whole process
against whole process. The trees have fixed probabilities; the Aralia set is the usual one
(doi:10.5281/zenodo.20160659). Without a folder it makes seeded random trees. Prints the ratios, and
exits with 1 if the answers disagree.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TIME_LIMIT = 60  # seconds
SCRAM_DIGITS = 1e-5  # it prints six


def random_tree(seed: int, gates: int = 300) -> str:
    """Each gate lists one or two younger gates, and events that the gates near it share."""
    chance = random.Random(seed)
    lines = ['<opsa-mef><define-fault-tree name="random">']
    for i in range(gates):
        below = {k for k in (2 * i + 1, 2 * i + 2) if k < gates}
        if i < gates // 2 and chance.random() < 0.25:
            below.add(chance.randrange(gates // 2, gates))
        events = {(2 * i + chance.randrange(12)) % (2 * gates) for _ in range(2)}
        inputs = [f'<gate name="g{k}"/>' for k in sorted(below)]
        inputs += [f'<basic-event name="e{k}"/>' for k in sorted(events | {2 * i, 2 * i + 1})]
        kind = "and" if chance.random() < 0.35 else "or"
        lines.append(f'<define-gate name="g{i}"><{kind}>{"".join(inputs)}</{kind}></define-gate>')
    for k in range(2 * gates):
        value = f'<float value="{10 ** chance.uniform(-4, -1):.3g}"/>'
        lines.append(f'<define-basic-event name="e{k}">{value}</define-basic-event>')
    return "\n".join([*lines, "</define-fault-tree></opsa-mef>"])


def timed(command: list[str]) -> tuple[float, str | None]:
    """The seconds and the output, which is None if the command fails or takes too long."""
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=TIME_LIMIT)
    except subprocess.TimeoutExpired:
        return TIME_LIMIT, None
    return time.perf_counter() - start, done.stdout if done.returncode == 0 else None


def compare(program: str, files: list[Path]) -> bool:
    agree = True
    both = []
    print("| tree | top event | ergatic, s | SCRAM, s | ratio | minimal cut sets | counted in, s |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for file in files:
        as_json = [str(file), "--format", "json"]
        ours, answer = timed([program, "solve", *as_json, "--measure", "steady_unavailability"])
        theirs, report = timed(["scram", "--bdd", "--probability", "true", "-l", "1", str(file)])
        counting, cuts = timed([program, "cutsets", *as_json])
        value = json.loads(answer)["results"][0]["value"] if answer else None
        if report:
            wanted = float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1])
            agree = agree and value is not None and abs(value - wanted) <= SCRAM_DIGITS * wanted
            both.append((ours, theirs, file.stem))
        peer = f"{theirs:.3f} | {theirs / ours:.1f}" if report else "no answer | "
        count = json.loads(cuts)["count"] if cuts else "no answer"
        print(f"| {file.stem} | {value} | {ours:.3f} | {peer} | {count} | {counting:.3f} |", flush=True)
    if both:
        ours, theirs = sum(one[0] for one in both), sum(one[1] for one in both)
        least, name = min((one[1] / one[0], one[2]) for one in both)
        print(f"\nOn the {len(both)} trees that SCRAM solves: {ours:.2f} s against {theirs:.2f} s,")
        print(f"a ratio of {theirs / ours:.1f}. The least ratio is {least:.1f}, on {name}.")
    return agree


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[2] if sys.argv[2:] else scratch)
        for seed in [] if sys.argv[2:] else range(10):
            (folder / f"random_{seed}.xml").write_text(random_tree(seed))
        sys.exit(0 if compare(sys.argv[1], sorted(folder.glob("*.xml"))) else "The answers disagree.")
