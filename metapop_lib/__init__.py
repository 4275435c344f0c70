"""Metapopulation recovery after Wilson et al., and salmon straying after Yeakel et al."""

from .errors import InputError, ModelWarning
from .sweep.run import sweep
from .sweep.storage import load, save
from .version import __version__

__all__ = [
    "InputError",
    "ModelWarning",
    "__version__",
    "load",
    "save",
    "sweep",
]
