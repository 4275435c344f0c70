"""Blocks: the bundles of work that go to a worker and into a checkpoint."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.compiler import Floats
from ..version import fingerprint
from .experiment import PIECE, Experiment, Piece
from .moments import summarise

#: Long enough to hide the cost of dispatch, short enough for Ctrl-C to feel prompt.
BLOCK_SECONDS = 0.2


class Block(NamedTuple):
    """Consecutive pieces, and the position in the grid of each one's cell."""

    number: int
    cells: list[int]
    pieces: list[Piece[Any]]


class Finished(NamedTuple):
    """A block's moments over (piece, 3, row), and each piece's warnings."""

    moments: Floats
    notes: list[tuple[str, ...]]


def divide(
    experiment: Experiment[Any], cells: Sequence[Any], seeds: Sequence[int], replicates: int
) -> Iterator[Block]:
    """Cut a sweep into blocks, lazily. The cut does not depend on the machine or the workers."""
    block, seconds = Block(0, [], []), 0.0
    for position, (cell, seed) in enumerate(zip(cells, seeds, strict=True)):
        cost = experiment.seconds(cell)
        for first in range(0, replicates, PIECE):
            piece = Piece(cell, seed, first, min(PIECE, replicates - first))
            block.cells.append(position)
            block.pieces.append(piece)
            seconds += cost * piece.size
            if seconds >= BLOCK_SECONDS:
                yield block
                block, seconds = Block(block.number + 1, [], []), 0.0
    if block.pieces:
        yield block


def compute(
    experiment: Experiment[Any], pieces: Sequence[Piece[Any]], rows: int, code: tuple[str, str]
) -> Finished:
    """Run a block's pieces. `code` is the model's name and the caller's fingerprint of it."""
    if fingerprint(code[0]) != code[1]:
        raise InputError(
            "A worker has another version of metapop_lib than this process. "
            "Install the same version everywhere and restart the workers."
        )
    finished = Finished(np.empty((len(pieces), 3, rows)), [])
    for moments, measured in zip(finished.moments, experiment.run(pieces), strict=True):
        summarise(np.ascontiguousarray(measured.values), moments)
        finished.notes.append(measured.notes)
    return finished
