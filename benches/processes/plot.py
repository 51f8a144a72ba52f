"""Draws entail's speed against each peer, as SVG."""

import math
from collections.abc import Mapping, Sequence
from html import escape

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]
LEFT, WIDTH, ROW, TOP = 190, 480, 36, 62
LEAST, MOST = 0.1, 1000


def x_of(speed: float) -> float:
    share = math.log(min(max(speed, LEAST), MOST) / LEAST) / math.log(MOST / LEAST)
    return round(LEFT + WIDTH * share, 1)


def text(x: float, y: float, content: str, anchor: str = "middle", fill: str = "#222") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{fill}">{escape(content)}</text>'


def draw(
    speeds: Mapping[str, Mapping[str, float | None]], names: Sequence[str], timeout: float
) -> str:
    """A speed of `None` is a peer that did not finish."""
    bottom, unfinished = TOP + ROW * len(speeds), LEFT + WIDTH + 70
    width, height = unfinished + 60, bottom + 50
    shapes = [
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        f'<path d="M{LEFT} {TOP}H{x_of(1)}V{bottom}H{LEFT}" fill="#fee"/>',
        text((LEFT + x_of(1)) / 2, TOP - 8, "entail is slower"),
        text(x_of(30), TOP - 8, "entail is faster"),
        text(unfinished, TOP - 8, f"over {timeout:g} s"),
        text(LEFT + WIDTH / 2, bottom + 38, "the peer's time divided by entail's"),
    ]
    for tick in [0.1, 1, 10, 100, 1000]:
        shapes.append(f'<path d="M{x_of(tick)} {TOP}V{bottom}" stroke="#ccc"/>')
        shapes.append(text(x_of(tick), bottom + 16, f"{tick:g}x"))
    for at, name in enumerate(names):
        shapes.append(text(LEFT + 110 * at, 22, f"● {name}", "start", COLOURS[at]))
    for line, (title, against) in enumerate(speeds.items()):
        y = TOP + ROW * line + ROW // 2
        shapes.append(f'<path d="M{LEFT} {y + ROW // 2}H{width - 20}" stroke="#eee"/>')
        shapes.append(text(LEFT - 10, y + 4, title, "end"))
        for name, speed in against.items():
            at = names.index(name)
            x, lift = (x_of(speed), 5 * at - 7) if speed else (unfinished + 14 * at - 21, 0)
            shapes.append(f'<circle cx="{x}" cy="{y + lift}" r="5" fill="{COLOURS[at]}"/>')
    size = f'width="{width}" height="{height}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *shapes, "</svg>\n"])
