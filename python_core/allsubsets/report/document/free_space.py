"""The room that a picture has left for labels. All is in pixels, from the top left corner."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from allsubsets.report.document.blocks import Side

Point = tuple[float, float]

LABEL_HEIGHT = 15
_GAP = 8  # From the middle of a marker to its label.
_STEP = 12  # Between rings of places around a point.
_ANGLES: dict[Side, float] = {"right": 0, "left": 180, "above": 270, "below": 90}


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: Point, width: float, height: float) -> "Box":
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: "Box") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom

    def nearest_to(self, point: Point) -> Point:
        x, y = point
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)


class FreeSpace:
    def __init__(self, bounds: Box, markers: Iterable[Box], lines: Iterable[Box]) -> None:
        """A label never covers one of `markers`, and crosses one of `lines` only if it must."""
        self.bounds, self.taken, self.lines = bounds, list(markers), list(lines)

    def claim(self, point: Point, width: float, side: Side, rings: int) -> tuple[Box, bool] | None:
        """The nearest free place for a label, and whether it is so far off as to need a line."""
        for ring in range(rings):
            free = [box for box in _places(point, width, side, ring) if self._is_free(box)]
            if free:
                box = min(free, key=lambda box: any(map(box.meets, self.lines)))
                self.taken.append(box)
                return box, ring > 0
        return None

    def _is_free(self, box: Box) -> bool:
        return self.bounds.holds(box) and not any(map(box.meets, self.taken))


def _places(point: Point, width: float, side: Side, ring: int) -> Iterator[Box]:
    """The wanted side comes first, then the other sides, then what lies between them."""
    count = 8 * (ring + 1)
    angles = [_ANGLES[side], *_ANGLES.values(), *(360 * at / count for at in range(count))]
    reach = _GAP + _STEP * ring
    for angle in dict.fromkeys(angles):
        across, down = (round(turn(math.radians(angle)), 6) for turn in (math.cos, math.sin))
        x = point[0] + across * reach + _sign(across) * width / 2
        y = point[1] + down * reach + _sign(down) * LABEL_HEIGHT / 2
        yield Box.around((x, y), width, LABEL_HEIGHT)


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)
