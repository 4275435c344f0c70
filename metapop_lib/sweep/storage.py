"""Results as netCDF files."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from numbers import Integral
from pathlib import Path

import xarray as xr

from .. import checks
from ..errors import InputError
from ..provenance import FORMAT_VERSION, provenance


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which becomes `path` in one step if the writing succeeds."""
    path = path.resolve()  # write through a symbolic link, not over it
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            os.truncate(draft, 0)  # frees the space even if netCDF still holds the file open
            draft.unlink()


def save(result: xr.Dataset | xr.DataArray, path: str | os.PathLike[str]) -> None:
    """Write a result as a plain netCDF-4 file, which xarray and R open.

    The file appears whole or not at all: a failed save leaves an earlier file untouched.

    Parameters
    ----------
    result
        A Dataset. A DataArray is stored as a Dataset of one variable.
    path
        The file to write, in an existing folder.
    """
    target = checks.output_path("path", path)
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name=result.name or "value", promote_attrs=True)
    if not isinstance(result, xr.Dataset):
        raise InputError(
            f"save takes a Dataset and then a path, not a {type(result).__name__} and a path."
        )
    stamped = result.drop_encoding().assign_attrs(provenance() | result.attrs)
    try:
        with replacing(target) as draft:
            stamped.to_netcdf(draft, engine="netcdf4")
    except (OSError, RuntimeError) as error:  # netCDF reports a full disk as a RuntimeError
        raise OSError(
            f"Could not write {str(target)!r} ({error}). Is the disk full? "
            "Any earlier file of that name is unchanged."
        ) from error


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a file that `save` wrote, with this release or an earlier one, into memory."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the path of a file, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    if not file.is_file():
        raise InputError(f"There is no file {str(file)!r}. Check the name and the folder.")
    try:
        result = xr.load_dataset(file, engine="netcdf4", decode_timedelta=False)
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{str(file)!r} is not a whole netCDF file ({error}). Give a file that `save` wrote."
        ) from error
    version = result.attrs.get("format_version")
    if not isinstance(version, Integral):
        raise InputError(
            f"{str(file)!r} has no format_version, so `save` did not write it. "
            "Open it with xarray.open_dataset."
        )
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"{str(file)!r} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade metapop_lib."
        )
    return result
