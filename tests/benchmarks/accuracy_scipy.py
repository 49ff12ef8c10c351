#!/usr/bin/python3
"""Prints the row of SciPy's expm for the table of accuracy.cpp, by the same rules."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy
from scipy.linalg import expm


def by_scipy(model: dict, measure: str, time: float) -> float:
    states = model["states"]
    size = len(states)
    index = {state["name"]: i for i, state in enumerate(states)}
    up = numpy.array([state["up"] for state in states])
    initial = numpy.array([state.get("initial", 0.0) for state in states])
    weights = 1.0 * (up == (measure in ("availability", "reliability")))
    rates = numpy.zeros((size, size))
    for edge in model["transitions"]:
        if edge["from"] != edge["to"]:
            rates[index[edge["from"]], index[edge["to"]]] += edge["rate"]
    if measure in ("reliability", "unreliability"):
        rates[~up] = 0
    exponent = (rates - numpy.diag(rates.sum(axis=1))) * time
    if measure != "mean_unavailability":
        return float(initial @ expm(exponent) @ weights)
    bordered = numpy.block([[exponent, weights[:, None]], [numpy.zeros((1, size + 1))]])
    return float(initial @ expm(bordered)[:size, size])


def error_of(got: float, want: str) -> float:
    return float(abs(Fraction(got) / Fraction(want) - 1)) if math.isfinite(got) else math.inf


def main() -> None:
    numpy.seterr(all="ignore")  # an overflow counts as an infinite error
    path = Path(__file__).resolve().parent.parent / "data" / "small_chains.json"
    errors = [
        error_of(by_scipy(chain["model"], value["measure"], value["time"]), value["value"])
        for chain in json.loads(path.read_text(encoding="utf-8"))
        for value in chain["expect"]
        if "time" in value
    ]
    close, near, rough = (sum(error <= limit for error in errors) for limit in (1e-12, 1e-9, 1e-3))
    count = len(errors)
    print(f"| SciPy `expm` | {count} | {close} | {near} | {count - rough} | {max(errors):.1e} |")


if __name__ == "__main__":
    main()
