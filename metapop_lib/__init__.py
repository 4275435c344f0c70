"""Metapopulation recovery after Wilson et al., and salmon straying after Yeakel et al."""

from . import straying
from .errors import InputError, ModelWarning
from .fielddata.fitting import fit_populations
from .fielddata.sites import read_network
from .fielddata.spawners import read_spawner_recruit
from .recovery.assessment import assess
from .recovery.msy import msy
from .recovery.outcomes import outcomes
from .recovery.regimes import regimes
from .recovery.scenario import PUBLISHED_GRID, Scenario
from .recovery.simulation import simulate
from .sweep.run import sweep
from .sweep.storage import load, save
from .version import __version__

__all__ = [
    "PUBLISHED_GRID",
    "InputError",
    "ModelWarning",
    "Scenario",
    "__version__",
    "assess",
    "fit_populations",
    "load",
    "msy",
    "outcomes",
    "read_network",
    "read_spawner_recruit",
    "regimes",
    "save",
    "simulate",
    "straying",
    "sweep",
]
