"""Seeds, and the streams that derive from them.

A call takes one seed, and all of its randomness derives from that. Each task gets its seed
before any runs, so a result does not depend on where or in which order the tasks run.
"""

import secrets
from enum import IntEnum

import numpy as np

from . import checks


class Purpose(IntEnum):
    """Each use of a seed has streams of its own. A changed number would change results."""

    SCAN = 1
    SUBSET = 2
    ESTIMATE = 3
    FIT = 4
    SAMPLE = 5
    CALIBRATION = 6
    PROBE = 7
    GAUSSIANITY = 8
    PREDICTIVE = 9
    HOMOGENEITY = 30
    INDEPENDENCE = 31
    OBSERVE = 32
    NOISE = 33
    REPLICATES = 34
    COURSE = 35
    PREDICT = 36


def resolve_seed(seed: object) -> int:
    """Return `seed` as an int, or a fresh one for None."""
    if seed is None:
        return secrets.randbits(63)
    return checks.whole_number(seed, "seed", most=2**64 - 1)


def derive_seeds(seed: int, purpose: Purpose, count: int) -> list[int]:
    """Return `count` seeds that differ from each other and from `seed`.

    They have 32 bits, which any random number generator in a user's simulator accepts.
    A longer list begins with the shorter one. NumPy's `SeedSequence` hashes the seed with
    the purpose, so that near seeds, such as 1 and 2, give unrelated lists.
    """
    sequence = np.random.SeedSequence(seed, spawn_key=(int(purpose),))
    words = sequence.generate_state(2 * count + 8)  # with spares, since some may repeat
    seeds = dict.fromkeys(words.tolist())  # a set that keeps its order
    seeds.pop(seed, None)
    return list(seeds)[:count]


def probe_seeds(count: int) -> list[int]:
    """Return fixed seeds for trying a simulator out. It may treat 0 or 1 specially."""
    return derive_seeds(0, Purpose.PROBE, count)
