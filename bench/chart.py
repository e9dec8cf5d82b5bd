"""Draws growth curves as SVG, with both axes logarithmic."""

import math
from collections.abc import Mapping, Sequence

_WIDTH, _HEIGHT = 560, 340
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 450, 40, 290
_COLORS = ("#d55e00", "#0072b2", "#009e73")


def _ticks(values: Sequence[float], steps: Sequence[int]) -> list[float]:
    """Round numbers from the last one not above the values to the first one above them."""
    powers = range(math.floor(math.log10(min(values))), math.floor(math.log10(max(values))) + 2)
    ticks = [step * 10.0**power for power in powers for step in steps]
    first = max(tick for tick in ticks if tick <= min(values))
    last = min(tick for tick in ticks if tick >= max(values) and tick > first)
    return [tick for tick in ticks if first <= tick <= last]


def _position(value: float, ticks: Sequence[float], start: int, end: int) -> float:
    return round(start + (end - start) * math.log(value / ticks[0]) / math.log(ticks[-1] / ticks[0]), 1)


def _text(x: float, y: float, anchor: str, text: str, color: str = "#222") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{color}">{text}</text>'


def curves(title: str, x_label: str, series: Mapping[str, Sequence[tuple[float, float]]]) -> str:
    x_ticks = _ticks([x for points in series.values() for x, _ in points], [1])
    y_ticks = _ticks([y for points in series.values() for _, y in points], [1, 2, 5])
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" width="{_WIDTH}"'
        ' font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        _text(_LEFT, 22, "start", title),
        _text((_LEFT + _RIGHT) / 2, _HEIGHT - 10, "middle", x_label),
    ]
    for tick in x_ticks:
        parts.append(_text(_position(tick, x_ticks, _LEFT, _RIGHT), _BOTTOM + 18, "middle", f"{tick:,g}"))
    for tick in y_ticks:
        y = _position(tick, y_ticks, _BOTTOM, _TOP)
        parts += [f'<path d="M{_LEFT} {y}H{_RIGHT}" stroke="#ddd"/>', _text(_LEFT - 8, y + 4, "end", f"{tick:,g}")]
    for index, (name, points) in enumerate(series.items()):
        color = _COLORS[index % len(_COLORS)]
        placed = [(_position(x, x_ticks, _LEFT, _RIGHT), _position(y, y_ticks, _BOTTOM, _TOP)) for x, y in points]
        line = " ".join(f"{x},{y}" for x, y in placed)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{color}" stroke-width="2"/>')
        parts += [f'<circle cx="{x}" cy="{y}" r="3" fill="{color}"/>' for x, y in placed]
        parts.append(_text(_RIGHT + 16, _TOP + 4 + 20 * index, "start", f"&#9679; {name}", color))
    return "\n".join([*parts, "</svg>\n"])
