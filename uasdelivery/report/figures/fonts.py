"""Draw users' names in whatever installed font has their letters."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from uasdelivery.model.errors import InputWarning

Plot = TypeVar("Plot", bound=Callable[..., Any])


def legible(plot: Plot) -> Plot:
    """Make a function that returns axes choose the fonts of their texts."""

    @wraps(plot)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        ax = plot(*args, **kwargs)
        _choose_fonts(ax)
        return ax

    return cast(Plot, wrapper)


def _choose_fonts(ax: Axes) -> None:
    """Give each text the fonts that its letters need. A letter that none has becomes "?"."""
    for text in ax.findobj(Text):
        if (words := text.get_text()).isascii():
            continue
        own = font_manager.findfont(text.get_fontproperties())
        fonts = {c: _font_with(c) for c in words if c != "\n" and ord(c) not in _letters(own)}
        if found := sorted(set(filter(None, fonts.values()))):
            text.set_fontfamily([*text.get_fontfamily(), *found])
        if missing := [letter for letter, font in fonts.items() if not font]:
            text.set_text(words.translate(dict.fromkeys(map(ord, missing), "?")))
            _warn_of_missing_letters()


@cache
def _warn_of_missing_letters() -> None:
    message = (
        "No installed font has the letters of some names, so the figures show ? for them. "
        "Install one that has, such as Noto Sans CJK. The map and the tables show them in full."
    )
    warnings.warn(message, InputWarning, stacklevel=2)


@cache
def _font_with(letter: str) -> str | None:
    return next((font.name for font in _installed() if ord(letter) in _letters(font.fname)), None)


@cache
def _installed() -> list[font_manager.FontEntry]:
    """Return the upright fonts, plain ones first, with any installed since matplotlib looked."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    usable = [f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name]
    return sorted(usable, key=lambda font: ("Sans" not in font.name, font.weight != 400, font.name))


@cache
def _letters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()
