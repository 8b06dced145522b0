"""Fonts for letters that the usual ones lack, and fonts inside an SVG."""

import base64
import html
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font

from cellfree._base.errors import InputWarning

TRUETYPE = (1, 0)  # the version of the table maxp in a font whose outlines a PDF can embed


def fallback_fonts(texts: Iterable[str], families: Sequence[str], has_math: bool) -> list[str]:
    """Installed fonts that have the letters which these families lack. It warns of the rest."""
    texts = list(texts)
    lacking = {ord(letter) for text in texts for letter in text if letter > "~"}
    for family in families if lacking else ():
        lacking -= _letters_of(font_manager.findfont(FontProperties(family=[family])))
    for text in texts:
        if has_math and text.count("$") > 1 and lacking & set(map(ord, text)):
            _warn(f"'{text}' has a formula, so its other letters cannot come from a second font")
    found = []
    for path, font in _installed_fonts() if lacking else ():
        if covered := lacking & font.get_charmap().keys():
            font_manager.fontManager.addfont(path)  # it may be newer than matplotlib's list
            found.append(font.family_name)
            lacking -= covered
        if not lacking:
            break
    if lacking:
        _warn(
            f"no installed font has the letters {''.join(map(chr, sorted(lacking)))}, so they show "
            "as boxes; install one that has them, such as WenQuanYi Micro Hei for Chinese"
        )
    return found


def with_embedded_fonts(svg: str) -> str:
    """The SVG with the letters that it uses of each font, so that it looks the same anywhere."""
    text = html.unescape("".join(re.findall(r">([^<>]+)</(?:text|tspan)>", svg)))
    styles = " ".join(re.findall(r'style="([^"]*font[^"]*)"', svg))
    faces = []
    for family in dict.fromkeys(re.findall(r"'([^']+)'", styles)):
        for style, weight in (("normal", 400), ("italic", 400), ("normal", 700)):
            if (style == "italic" and style not in styles) or (
                weight > 400 and "700" not in styles
            ):
                continue
            face = FontProperties(family=[family], style=style, weight=weight)  # type: ignore[arg-type]
            names = f"font-family: '{family}'; font-style: {style}; font-weight: {weight}"
            data = _subset(font_manager.findfont(face), text)
            faces.append(f"@font-face {{{names}; src: url(data:font/ttf;base64,{data})}}")
    return svg.replace("</style>", "\n".join(["", *faces, "</style>"]), 1)


def _subset(path: str, text: str) -> str:
    from fontTools import subset  # type: ignore[import-untyped]

    options = subset.Options(font_number=0, layout_features=["kern"], hinting=False)
    options.drop_tables += ["FFTM", "BDF", "PfEd", "feat", "morx", "meta"]  # or it logs each
    with subset.load_font(str(path), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=text)
        subsetter.subset(font)
        font.save(buffer := io.BytesIO())
    return base64.b64encode(buffer.getvalue()).decode()


def _letters_of(path: str) -> set[int]:
    return set(font_manager.get_font(path).get_charmap())


def _installed_fonts() -> Iterator[tuple[str, FT2Font]]:
    """Upright TrueType fonts come first."""
    others = []
    for path in sorted(font_manager.findSystemFonts()):
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):  # such as a font of coloured pictures
            continue
        if not font.scalable or "lastresort" in font.family_name.lower().replace(" ", ""):
            continue
        table = font.get_sfnt_table("maxp")
        if table and table["version"] == TRUETYPE and font.style_name in ("Regular", "Book"):
            yield path, font
        else:
            others.append(path)
    yield from ((path, FT2Font(path)) for path in others)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
