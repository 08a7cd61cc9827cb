"""Troubleshooting the polybox: measure what says most, until one diagnosis is nearly sure.

Run it with `python docs/troubleshoot.py`.
"""

from tms.models import example
from tms.solvers import Diagnoser

BENCH = {"x": 1, "y": 4, "z": 3}  # what a probe would read, with M2 and M3 both broken


def main() -> None:
    diagnoser = Diagnoser(example("polybox"))
    observation = {"a": 3, "b": 2, "c": 2, "d": 3, "e": 3, "f": 0, "g": 2}
    while True:
        likeliest = diagnoser.best(observation)[0]
        print(f"likeliest: {', '.join(likeliest.faults)} at {likeliest.probability:.0%}")
        if likeliest.probability > 0.99 or not (probe := diagnoser.suggest_probe(observation)):
            break
        observation[probe.variable] = BENCH[probe.variable]
        print(f"measured {probe.variable} = {BENCH[probe.variable]}, for {probe.gain:.2f} bits")


if __name__ == "__main__":
    main()
