"""The Sphinx extension that `_config.yml` loads."""

import os
import re
from pathlib import Path

import zmq
from jupyter_client.manager import KernelManager
from sphinx.application import Sphinx
from sphinx.config import Config

from ..version import PACKAGE, digest
from .cached import CACHE_VARIABLE

# Chapters cite as <cite data-cite='key'>Name (year)</cite>, which also reads well in JupyterLab.
# The book shows the bibliography's own text: as "(Name, year)" if the tag's text is in brackets.
_CITATION = re.compile(r"<cite data-cite='([\w,]+)'>(\(?).*?</cite>")


def _cite(_app: Sphinx, _page: str, source: list[str]) -> None:
    source[0] = _CITATION.sub(lambda m: f"{{cite:{'p' if m[2] else 't'}}}`{m[1]}`", source[0])


def _locate_caches(app: Sphinx, config: Config) -> None:
    """Run the chapters again when the library or the data change, and not only their own code."""
    data = (file for file in Path(app.srcdir, "data").rglob("*") if file.is_file())
    build = Path(app.outdir).parent
    stamp = digest([*PACKAGE.rglob("*.py"), *data])
    config["nb_execution_cache_path"] = str(build / ".jupyter_cache" / stamp)
    os.environ.setdefault(CACHE_VARIABLE, str(build / "results"))


def _encrypt_kernels() -> None:
    """Encrypt the kernels' traffic where possible. Without it, each one starts with a warning.

    Jupyter Book passes no options to its kernel managers, so this changes their default.
    """
    option = KernelManager.class_traits().get("transport_encryption")
    if option is not None and zmq.has("curve"):
        option.default_value = "auto"
        option.default = lambda _manager=None: "auto"  # type: ignore[method-assign,assignment,unused-ignore]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    _encrypt_kernels()
    app.connect("config-inited", _locate_caches)
    app.connect("source-read", _cite)
    return {"parallel_read_safe": True}
