"""A short, seeded run of each fuzzing target. `make fuzz` makes long, guided ones."""

import random

import pytest

import fuzzing

SEEDS = fuzzing.seeds()
COMPILED = ("cnf", "formula", "proof", "kernel")  # these also run under the sanitizer
TARGETS = [pytest.param(name, marks=[pytest.mark.kernel] * (name in COMPILED)) for name in SEEDS]


def mutated(sample, rng):
    data = bytearray(sample)
    for _ in range(rng.randint(1, 3)):
        start, source = rng.randrange(len(data) + 1), rng.randrange(len(sample))
        piece = rng.choice([b"", rng.randbytes(1), sample[source : source + 12]])
        data[start : start + rng.randrange(6)] = piece
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_seeds_are_accepted_and_their_mutants_accepted_or_refused_cleanly(name):
    assert all(fuzzing.is_accepted(name, sample) for sample in SEEDS[name])
    rng = random.Random(0)
    verdicts = {
        fuzzing.is_accepted(name, mutated(rng.choice(SEEDS[name]), rng)) for _ in range(300)
    }
    assert verdicts == ({True} if name == "kernel" else {True, False})
