"""Labels of points for a native chart, which can only set each on one of four sides."""

from collections.abc import Sequence

from allsubsets.report.document.blocks import Axis, Side
from allsubsets.report.document.text_fit import pixels

Box = tuple[float, float, float, float]  # Left, bottom, right and top, in pixels.
_SIDES: tuple[Side, ...] = ("right", "left", "above", "below")
# In pixels.
_AROUND_PLOT = (100, 120)
_CAPTION = (90, 22)  # The name of a quadrant, in its corner.
_LABEL_HEIGHT = 14
_MARKER = 5
_TOLERATED = 30  # An area of overlap that leaves a label legible.


def place_labels(
    points: Sequence[tuple[float, float]],
    names: Sequence[str],
    stand_ins: Sequence[str],
    axes: tuple[Axis, Axis],
    cross: tuple[float, float],
    size: tuple[int, int],
) -> tuple[list[str], list[Side]]:
    """Labels and their sides for the first `points` of a chart whose guide lines meet at `cross`.

    The points after those have no name. Where names would collide, the last of them gives way to
    its stand-in.
    """
    width, height = size[0] - _AROUND_PLOT[0], size[1] - _AROUND_PLOT[1]
    plot = (0, 0, width, height)

    def centre(x: float, y: float) -> tuple[float, float]:
        return axes[0].fraction(x) * width, axes[1].fraction(y) * height

    centres = [centre(*point) for point in points]
    solid = [(x - _MARKER, y - _MARKER, x + _MARKER, y + _MARKER) for x, y in centres]
    solid += [
        (left, bottom, left + _CAPTION[0], bottom + _CAPTION[1])
        for left in (0, width - _CAPTION[0])
        for bottom in (0, height - _CAPTION[1])
    ]
    x, y = centre(*cross)
    lines = [(x - 0.2, 0, x + 0.2, height), (0, y - 0.2, width, y + 0.2)]

    labels = list(names)
    while True:
        sides, boxes = _least_covering(centres[: len(names)], labels, solid + lines, plot)
        colliding = [
            at
            for at, box in enumerate(boxes)
            if labels[at] != stand_ins[at]
            and _cost(box, [*solid, *boxes[:at], *boxes[at + 1 :]], plot) > _TOLERATED
        ]
        if not colliding:
            return labels, sides
        labels[colliding[-1]] = stand_ins[colliding[-1]]


def _least_covering(
    centres: Sequence[tuple[float, float]],
    labels: Sequence[str],
    obstacles: Sequence[Box],
    plot: Box,
) -> tuple[list[Side], list[Box]]:
    options = [
        {side: _box(centre, pixels(label, 9), side) for side in _SIDES}
        for centre, label in zip(centres, labels, strict=True)
    ]
    sides: dict[int, Side] = {}
    boxes: dict[int, Box] = {}
    for _ in range(2):  # The second round lets early labels give way to those placed after them.
        for at, choices in enumerate(options):
            taken = [*obstacles, *(box for other, box in boxes.items() if other != at)]
            costs = {side: _cost(box, taken, plot) for side, box in choices.items()}
            sides[at] = min(_SIDES, key=costs.__getitem__)
            boxes[at] = choices[sides[at]]
    return list(sides.values()), list(boxes.values())


def _box(centre: tuple[float, float], width: float, side: Side) -> Box:
    x, y = centre
    gap = _MARKER + 1
    left = {"right": x + gap, "left": x - gap - width}.get(side, x - width / 2)
    bottom = {"above": y + gap, "below": y - gap - _LABEL_HEIGHT}.get(side, y - _LABEL_HEIGHT / 2)
    return left, bottom, left + width, bottom + _LABEL_HEIGHT


def _overlap(a: Box, b: Box) -> float:
    if a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]:
        return 0
    return (min(a[2], b[2]) - max(a[0], b[0])) * (min(a[3], b[3]) - max(a[1], b[1]))


def _cost(box: Box, taken: Sequence[Box], plot: Box) -> float:
    outside = _overlap(box, box) - _overlap(box, plot)
    return round(outside + sum(_overlap(box, other) for other in taken))
