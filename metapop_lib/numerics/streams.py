"""Random numbers addressed by position, with no state.

A stream is a 64-bit key. Its i-th word is the i-th output of SplitMix64 (Steele, Lea and Flood
2014) started from that key, and any word can serve as the key of a sub-stream. So a draw depends
on its address alone (seed, purpose, replicate, year, patch) and never on what was drawn before.
NumPy's generators cannot do this job: making one takes about as long as a whole replicate.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .compiler import compiled, inlined
from .elementary import cos_sin, from_bits, log

Key: TypeAlias = np.uint64
Keys: TypeAlias = NDArray[np.uint64]

_ONE_BITS = np.float64(1.0).view(np.uint64)


@inlined
def word(key: Key, index: int) -> Key:
    """The stream's 64 random bits at `index`, which is also the key of that sub-stream."""
    z = np.uint64(key) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled
def replicate_keys(seed: int, purpose: int, first: int, count: int) -> Keys:
    """The streams of `count` replicates, from number `first`, for one of a model's purposes."""
    root = word(word(np.uint64(seed), 0), purpose)
    keys = np.empty(count, np.uint64)
    for r in range(count):
        keys[r] = word(root, first + r)
    return keys


@inlined
def uniform(key: Key, index: int) -> float:
    """The stream's uniform number at `index`, strictly between 0 and 1."""
    one_to_two = from_bits((word(key, index) >> np.uint64(12)) | _ONE_BITS)  # type: ignore[arg-type]
    return one_to_two - (1.0 - 2.0**-53)


@inlined
def normal_pair(key: Key, index: int) -> tuple[float, float]:
    """The stream's pair of independent standard normals at `index`, by Box and Muller's method."""
    radius = math.sqrt(-2.0 * log(uniform(key, 2 * index)))
    cosine, sine = cos_sin(2.0 * math.pi * (uniform(key, 2 * index + 1) - 0.5))
    return radius * cosine, radius * sine
