"""Checking the formulas in a figure's text. This loads matplotlib only if there are any."""

from collections.abc import Iterable

from cellfree._plots.backend import forget_missing_backend


def check_formulas(texts: Iterable[tuple[str, str]]) -> None:
    """Each text comes with the key under which it was typed, which matplotlib's error lacks."""
    for key, text in texts:
        if text.count("$") > 1 and (cause := _fault_of(text)):
            raise ValueError(
                f"{key} = '{text}': matplotlib's mathtext, which knows only a part of LaTeX, "
                f"cannot set this formula ({cause})"
            ) from None


def _fault_of(text: str) -> str | None:
    forget_missing_backend()
    from matplotlib.cbook import is_math_text
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser

    try:
        for line in filter(is_math_text, text.split("\n")):
            MathTextParser("path").parse(line, prop=FontProperties(math_fontfamily="stix"))
    except ValueError as error:
        return str(error).strip().splitlines()[-1]
    return None
