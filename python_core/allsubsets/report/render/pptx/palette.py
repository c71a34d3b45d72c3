"""The report's colours as those of a template's theme, so that they follow a change of theme."""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from lxml import etree
from pptx.opc.constants import RELATIONSHIP_TYPE

from allsubsets.report.document import style
from allsubsets.report.render.office.chart import NAMESPACES, element

Rgb = tuple[int, ...]
_ACCENTS = tuple(f"accent{number}" for number in range(1, 7))
_VISIBLE, _LEGIBLE = 1.6, 3.0  # Ratios of contrast with the background: of a bar, and of text.
# How far each is from the background towards the text.
_GREYS = {style.INK: 1.0, style.NAVY: 1.0, style.GREY: 1.0, style.RULE: 0.35, style.GRID: 0.12}
_GREYS |= {"FFFFFF": 0.0} | {
    style.LOOKS[look].colour: opacity
    for look, opacity in ((style.MINOR, 0.35), (style.REFERENCE, 0.55), (style.BACKGROUND, 0.25))
}


@dataclass(frozen=True)
class Palette:
    text: Any  # A colour element.
    accents: Sequence[str]  # Those that show against the background.
    contrasting: str  # The accent least like the first.
    letters: Rgb  # What `text` comes to.
    background: Rgb

    def ink(self, opacity: float = 1.0) -> Any:
        return _thinned(deepcopy(self.text), opacity)

    def grey(self, strength: float) -> Any:
        """Between the background and the text. Not every viewer thins a chart's markers."""
        pairs = zip(self.background, self.letters, strict=True)
        mixed = bytes(round(back + strength * (front - back)) for back, front in pairs)
        return self.ink() if strength == 1 else element(f'<a:srgbClr val="{mixed.hex().upper()}"/>')

    def accent(self, position: int = 0, opacity: float = 1.0) -> Any:
        rounds, at = divmod(position, len(self.accents))
        return _thinned(_named(self.accents[at]), opacity * 0.5**rounds)

    def in_place_of(self, colour: str) -> Any:
        """For one of the report's colours. None for one that has no counterpart."""
        looks = [look.colour for look in style.LOOKS]
        if colour in _GREYS:
            return self.grey(_GREYS[colour])
        if colour == looks[style.NEGATIVE]:
            return _named(self.contrasting)
        if colour == looks[style.BARS]:  # Pale, so that error bars show on it.
            return self.accent(0, 0.7)
        if colour in looks:
            return self.accent([each for each in looks if each not in _GREYS].index(colour))
        return None


def solid(colour: Any) -> Any:
    fill = element("<a:solidFill/>")
    fill.append(colour)
    return fill


def palette_of(layout: Any, styles: Sequence[Any]) -> Palette:
    """`styles` are the a:lvl1pPr elements that the layout's text inherits from."""
    theme = _theme_colours(layout)

    def rgb(colour: Any) -> Rgb | None:
        value = colour.get("lastClr") or colour.get("val", "")
        if etree.QName(colour).localname == "schemeClr":
            return theme.get(value)
        return _rgb(value) if etree.QName(colour).localname in ("srgbClr", "sysClr") else None

    fills = (level.find("a:defRPr/a:solidFill/*", NAMESPACES) for level in styles)
    text = next((fill for fill in fills if fill is not None), _named("tx1"))
    owner = layout if layout.element.xpath("p:cSld/p:bg") else layout.slide_master
    plain = owner.element.xpath("p:cSld/p:bg/p:bgPr/a:solidFill/* | p:cSld/p:bg/p:bgRef/*")
    background, letters = rgb(plain[0]) if plain else None, rgb(text) or (0, 0, 0)
    if background is None or _contrast(background, letters) < _LEGIBLE:
        # It is a picture or a shape then, and the colour of the text is the best clue to it.
        background = (32, 32, 32) if _luminance(letters) > 0.4 else (255, 255, 255)

    names = [*_ACCENTS, "tx2", "tx1", "bg1"]
    shown = [n for n in names if n in theme and _contrast(theme[n], background) >= _VISIBLE]
    if not shown:
        return Palette(text, _ACCENTS, _ACCENTS[1], letters, background)
    coloured = [name for name in shown[1:] if name in _ACCENTS] or shown
    contrasting = max(coloured, key=lambda name: math.dist(theme[name], theme[shown[0]]))
    return Palette(text, shown, contrasting, letters, background)


def _theme_colours(layout: Any) -> dict[str, Rgb]:
    """By every name that a slide may use for them."""
    master = layout.slide_master
    blob = master.part.part_related_by(RELATIONSHIP_TYPE.THEME).blob
    theme = etree.fromstring(blob, etree.XMLParser(resolve_entities=False))
    colours = {
        etree.QName(colour.getparent()).localname: _rgb(colour.get("lastClr") or colour.get("val"))
        for colour in theme.xpath(
            "a:themeElements/a:clrScheme/*/*[self::a:srgbClr or @lastClr]", namespaces=NAMESPACES
        )
    }
    maps = [*layout.element.xpath(".//a:overrideClrMapping"), *master.element.xpath("p:clrMap")]
    return colours | {name: colours[its] for name, its in maps[0].items() if its in colours}


def _named(name: str) -> Any:
    return element(f'<a:schemeClr val="{name}"/>')


def _thinned(colour: Any, opacity: float) -> Any:
    if opacity < 1:
        colour.append(element(f'<a:alpha val="{round(opacity * 100000)}"/>'))
    return colour


def _rgb(digits: str) -> Rgb:
    return tuple(bytes.fromhex(digits))


def _luminance(colour: Rgb) -> float:
    weights = (0.2126, 0.7152, 0.0722)
    return sum(w * (part / 255) ** 2.2 for w, part in zip(weights, colour, strict=True))


def _contrast(first: Rgb, second: Rgb) -> float:
    darker, lighter = sorted((_luminance(first), _luminance(second)))
    return (lighter + 0.05) / (darker + 0.05)
