"""A figure that redraws as its controls move."""

from collections.abc import Callable
from typing import Any

import ipywidgets
from IPython import display
from matplotlib.figure import Figure

from ..errors import InputError
from ..sweep.progress import reader_at_kernel
from .page import collected, escape, picture, say


class Explorer:
    """Controls above a figure. As a cell's last line it shows itself, or how to run it live.

    Parameters
    ----------
    draw
        Takes each control's value by name, and returns a figure.
    alt
        What the figure is, for readers who cannot see it.
    **controls
        Widgets, or the shorthand of `ipywidgets.interact`. A control's name is its label.
    """

    def __init__(self, draw: Callable[..., Figure], alt: str, /, **controls: Any) -> None:
        self.draw, self.alt = draw, alt
        self.controls = {
            name: ipywidgets.interactive.widget_from_abbrev(control) or control
            for name, control in controls.items()
        }
        self.picture = ipywidgets.HTML()
        self.message = ipywidgets.HTML()
        for name, control in self.controls.items():
            control.description = control.description or name
            control.style.description_width = "9em"
            control.layout.width = "24em"
            if control.has_trait("continuous_update"):
                control.continuous_update = False
            control.observe(self.redraw, "value")

    def redraw(self, _change: object = None) -> None:
        """Draw for the controls' values. Warnings and refused values appear as a message."""
        values = {name: control.value for name, control in self.controls.items()}
        with collected() as messages:
            try:
                self.picture.value = picture(self.draw(**values), self.alt, dpi=100)
            except InputError as error:
                self.picture.value = ""
                messages.append(str(error))
        self.message.value = "".join(f"<p>{escape(message)}</p>" for message in messages)

    def _ipython_display_(self) -> None:
        if not reader_at_kernel():
            names = ", ".join(f"`{name}`" for name in self.controls)
            say(
                f"> **Run it live.** This explorer has controls for {names}. They need Python: "
                "run `make lab` (or `jupyter lab`) in the book's folder, open this chapter and "
                "choose *Run All Cells*."
            )
            return
        self.redraw()
        row = ipywidgets.Box(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        display.display(ipywidgets.VBox([row, self.message, self.picture]))  # type: ignore[no-untyped-call]
