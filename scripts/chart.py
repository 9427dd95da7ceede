"""Draws size against speed as SVG, one panel for each direction. Used by compare.py."""

import itertools
import math
from dataclasses import dataclass
from html import escape

WIDTH = 860
PANEL_HEIGHT = 400
TITLE_HEIGHT = 36
FONT_SIZE = 12
# Generous for any sans-serif font, since the viewer picks it.
LETTER_WIDTH = 0.62 * FONT_SIZE
DOT_RADIUS = 4
# Most are from the Okabe-Ito palette, which colour-blind readers can tell apart.
COLOURS = [
    "#d55e00",
    "#555555",
    "#0072b2",
    "#cc79a7",
    "#009e73",
    "#b07a00",
    "#56b4e9",
    "#000000",
    "#e69f00",
]


@dataclass(frozen=True)
class Point:
    program: str
    setting: str
    speed: float
    percent: float


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def around(x: float, y: float, width: float, height: float) -> "Box":
        return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def overlap(self, other: "Box") -> float:
        width = min(self.right, other.right) - max(self.left, other.left)
        height = min(self.bottom, other.bottom) - max(self.top, other.top)
        return max(width, 0) * max(height, 0)

    def nearest_to(self, x: float, y: float) -> tuple[float, float]:
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)


def text(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
    """`y` is the middle of the line."""
    return f'<text x="{x:.1f}" y="{y + 0.35 * FONT_SIZE:.1f}" {style}>{escape(words)}</text>'


def line(places: list[tuple[float, float]], colour: str, opacity: float = 1) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" opacity="{opacity}"/>'


def round_numbers(low: float, high: float) -> list[float]:
    """The 1, 2, 5, 10, 20... that lie between the two."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    numbers = (digit * 10.0**power for power in powers for digit in (1, 2, 5))
    return [number for number in numbers if low <= number <= high]


class Axes:
    """Speed runs to the right on a log scale, and size upwards."""

    def __init__(self, frame: Box, points: list[Point]) -> None:
        self.frame = frame
        self.slowest = min(point.speed for point in points) / 1.6
        self.fastest = max(point.speed for point in points) * 1.6
        sizes = [point.percent for point in points]
        margin = max(0.1 * (max(sizes) - min(sizes)), 0.01 * max(sizes))
        self.smallest, self.largest = max(min(sizes) - margin, 0), max(sizes) + margin

    def x(self, speed: float) -> float:
        share = math.log(speed / self.slowest, self.fastest / self.slowest)
        return self.frame.left + share * (self.frame.right - self.frame.left)

    def y(self, percent: float) -> float:
        share = (percent - self.smallest) / (self.largest - self.smallest)
        return self.frame.bottom - share * (self.frame.bottom - self.frame.top)

    def grid(self) -> list[str]:
        frame, parts = self.frame, []
        for speed in round_numbers(self.slowest, self.fastest):
            x = self.x(speed)
            parts.append(line([(x, frame.top), (x, frame.bottom)], "#e6e6e6"))
            parts.append(text(x, frame.bottom + 12, f"{speed:g}"))
        span = self.largest - self.smallest
        step = round_numbers(span / 8, span)[0]
        for count in range(math.ceil(self.smallest / step), math.floor(self.largest / step) + 1):
            y = self.y(count * step)
            parts.append(line([(frame.left, y), (frame.right, y)], "#e6e6e6"))
            parts.append(text(frame.left - 6, y, f"{count * step:g}%", 'text-anchor="end"'))
        corner = [(frame.left, frame.top), (frame.left, frame.bottom), (frame.right, frame.bottom)]
        return [*parts, line(corner, "#888888")]


def place_label(x: float, y: float, words: str, frame: Box, taken: list[Box]) -> Box:
    """The nearest free place around a dot, or else the one that covers least."""
    width, height = len(words) * LETTER_WIDTH, FONT_SIZE + 2
    directions = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)]
    candidates = (
        Box.around(x + dx * (gap + width / 2), y + dy * (gap + height / 2), width, height)
        for gap in range(DOT_RADIUS + 3, 60, 8)
        for dx, dy in directions
    )

    def covered(box: Box) -> int:
        outside = width * height - box.overlap(frame)
        return round(outside + sum(box.overlap(other) for other in taken))

    return min(candidates, key=covered)


def dots_along(places: list[tuple[float, float]]) -> list[Box]:
    """Stands in for a line, so that labels keep off it."""
    dots = []
    for (x, y), (next_x, next_y) in itertools.pairwise(places):
        steps = math.ceil(math.hypot(next_x - x, next_y - y) / 4)
        for share in (step / steps for step in range(steps)):
            dots.append(Box.around(x + share * (next_x - x), y + share * (next_y - y), 1, 1))
    return dots


def panel(direction: str, points: list[Point], top: float) -> list[str]:
    frame = Box(60, top + 24, WIDTH - 20, top + PANEL_HEIGHT - 48)
    axes = Axes(frame, points)
    heading = f"Size against speed to {direction}: lower and further right is better"
    parts = [
        text(frame.left, top + 10, heading, 'font-weight="bold"'),
        text((frame.left + frame.right) / 2, frame.bottom + 30, f"{direction}, MB/s"),
        *axes.grid(),
    ]
    place = {point: (axes.x(point.speed), axes.y(point.percent)) for point in points}
    taken = [Box.around(x, y, 2 * DOT_RADIUS + 4, 2 * DOT_RADIUS + 4) for x, y in place.values()]
    programs = [list(group) for _, group in itertools.groupby(points, lambda point: point.program)]
    for series in programs:
        taken += dots_along([place[point] for point in series])
    for series, colour in zip(programs, itertools.cycle(COLOURS)):
        parts.append(line([place[point] for point in series], colour, 0.3))
        for point in series:
            (x, y), words = place[point], f"{point.program} {point.setting}"
            label = place_label(x, y, words, frame, taken)
            taken.append(label)
            middle = (label.left + label.right) / 2, (label.top + label.bottom) / 2
            parts += [
                line([(x, y), label.nearest_to(x, y)], colour),
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{DOT_RADIUS}" fill="{colour}"/>',
                text(*middle, words, f'text-anchor="middle" fill="{colour}"'),
            ]
    return parts


def draw(title: str, panels: dict[str, list[Point]]) -> str:
    """The points of one program must be next to each other."""
    height = TITLE_HEIGHT + len(panels) * PANEL_HEIGHT
    size = f'width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"'
    font = f'font-family="sans-serif" font-size="{FONT_SIZE}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>',
        '<rect width="100%" height="100%" fill="white"/>',
        text(WIDTH / 2, TITLE_HEIGHT / 2, title, 'text-anchor="middle" font-size="15"'),
    ]
    for index, (direction, points) in enumerate(panels.items()):
        parts += panel(direction, points, TITLE_HEIGHT + index * PANEL_HEIGHT)
    return "\n".join([*parts, "</svg>\n"])
