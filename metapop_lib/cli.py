"""The `metapop` command."""

import argparse
import importlib.util
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from .errors import InputError
from .template import template_files, template_root
from .version import __version__


def init(folder: Path) -> int:
    """Write a working copy of the book, and return its number of files. Nothing is overwritten."""
    files = template_files()
    taken = [folder / file for file in files if os.path.lexists(folder / file)]
    parents = {parent for file in files for parent in (folder / file).parents}
    taken += [parent for parent in parents if os.path.lexists(parent) and not parent.is_dir()]
    if taken:
        more = f" and {len(taken) - 1} more" if len(taken) > 1 else ""
        raise InputError(
            f"{str(taken[0])!r}{more} would be overwritten, so nothing was written. "
            "Choose a new folder."
        )
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        with (template_root() / file).open("rb") as source, (folder / file).open("xb") as copy:
            shutil.copyfileobj(source, copy)
    return len(files)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="metapop", description="The metapopulation recovery book."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    summary = "write a working copy of the book: configuration, chapters and data"
    commands.add_parser("init", help=summary, description=summary).add_argument(
        "folder", type=Path, metavar="DIR", help="where to write it; nothing is overwritten"
    )
    folder = parser.parse_args(arguments).folder.expanduser()
    try:
        count = init(folder)
    except (InputError, OSError) as error:
        print(f"metapop: {error}", file=sys.stderr)
        return 1
    name = shlex.quote(str(folder))
    print(f"Wrote {count} files to {name}.")
    if importlib.util.find_spec("jupyter_book") is None:
        print("The chapters need Jupyter: install the library again, with its [book] extra.")
    print(f"Next, build the book:\n\n    jupyter-book build {name}\n")
    print(f"or work in its chapters:\n\n    jupyter lab {name}")
    return 0
