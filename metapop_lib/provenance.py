"""The attributes that say where a result came from."""

import json
from typing import Any

from .parameters import Parameters, encode
from .version import __version__

#: Raise this with any change to what a stored file means, and migrate older files in `load`.
FORMAT_VERSION = 1


def provenance(parameters: Parameters | None = None, **more: str | int | float) -> dict[str, Any]:
    """Attributes for a result: the versions, the model's parameters as JSON, and `more`."""
    attributes: dict[str, Any] = {"library_version": __version__, "format_version": FORMAT_VERSION}
    if parameters is not None:
        values = {name: encode(value) for name, value in parameters._values().items()}
        attributes |= {"model": parameters._model, "parameters": json.dumps(values)}
    return attributes | more
