"""Finished blocks on disk, so that an interrupted sweep can go on."""

import hashlib
import io
import json
import os
import tempfile
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..provenance import FORMAT_VERSION
from .blocks import Block, Finished
from .storage import replacing

_HASH_BYTES = 32


class Checkpoint:
    """One sweep's blocks, in a subfolder named by a hash of all that decides them.

    A block's file is a SHA-256 followed by an .npz archive. The hash covers the archive, the
    sweep and the block's place in it, so a damaged or misplaced file is simply computed again.
    """

    def __init__(self, folder: str | os.PathLike[str], sweep_key: str) -> None:
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"checkpoint must be the path of a folder, not {folder!r}.")
        self.key = sweep_key
        self.folder = Path(folder).expanduser() / sweep_key
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.folder).close()
        except OSError as error:
            raise InputError(
                f"Cannot write to the checkpoint folder {str(folder)!r}: {error.strerror}. "
                "Choose another folder, or make room."
            ) from error

    def _path(self, block: Block) -> Path:
        return self.folder / f"{block.number:06}.block"

    def _seal(self, block: Block, archive: bytes) -> bytes:
        place = [self.key, block.cells, [piece.first for piece in block.pieces]]
        return hashlib.sha256(json.dumps(place).encode() + archive).digest()

    def read(self, block: Block) -> Finished | None:
        """The stored block, or None if it is missing or not intact."""
        try:
            content = self._path(block).read_bytes()
        except OSError:
            return None
        seal, archive = content[:_HASH_BYTES], content[_HASH_BYTES:]
        if seal != self._seal(block, archive):
            return None
        with np.load(io.BytesIO(archive)) as stored:
            notes = json.loads(stored["notes"].tobytes())
            return Finished(stored["moments"], [tuple(each) for each in notes])

    def write(self, block: Block, finished: Finished) -> None:
        """Store a block, whole or not at all."""
        buffer = io.BytesIO()
        notes = np.frombuffer(json.dumps(finished.notes).encode(), np.uint8)
        np.savez(buffer, moments=finished.moments, notes=notes, format_version=FORMAT_VERSION)
        archive = buffer.getvalue()
        try:
            with replacing(self._path(block)) as draft:
                draft.write_bytes(self._seal(block, archive) + archive)
        except OSError as error:
            raise OSError(
                error.errno,
                f"Could not store a block in {str(self.folder)!r}: {error.strerror}. The blocks "
                "already there are safe: make room, then repeat the same call.",
            ) from error
