"""The loop of a design as a block diagram, in SVG."""

from typing import NamedTuple

from ..core.labels import counted, listing
from ..design.design import Design
from .markup import text

# In pixels. A block holds two short lines, and five blocks fit across a printed page.
_WIDE, _HIGH, _GAP, _EDGE = 112, 46, 46, 74
_TOP, _BOTTOM = 70, 170  # The middles of the forward path and of the feedback path.
_LONGEST = 22  # Characters of a signal's name that fit beside an arrow.


class _Block(NamedTuple):
    """`entering` names a signal that acts on the block from outside the loop."""

    title: str
    detail: str
    leaving: str = ""
    entering: str = ""


def _forward(design: Design) -> list[_Block]:
    """From the law to the plant."""
    sign = "−" * (design.sign < 0)
    if design.controller:
        taken = "s" if not design.controller.on_error else "r − s" if design.reference else "−s"
        law = _Block("Controller", f"{counted(len(design.controller.A), 'state')}, on {taken}")
    elif design.closed:
        seen = "x̂" if design.observer else "s" if "sensor" in design.keys else "x"
        about = " − x_r" if design.reference else " − setpoint" * ("setpoint" in design.keys)
        law = _Block("Gain", f"{sign}K ({seen}{about})" if about else f"{sign}K {seen}")
    else:
        law = _Block("Free input", "any allowed u", entering="measured w" * bool(design.measured))
    blocks = [law._replace(entering="reference r") if design.reference else law]
    if design.on_miss:
        blocks.append(
            _Block("Misses", "last input held" if design.on_miss == "hold" else "input 0")
        )
    if design.delay:
        blocks.append(_Block("Delay", counted(design.delay, "sample")))
    if design.period is not None:
        blocks.append(_Block("Hold", f"every {design.written['sample_time']}"[:_LONGEST]))
    blocks[-1] = blocks[-1]._replace(leaving="u")
    kind = "discrete" if design.period is None else "continuous"
    kind = "uncertain" if design.varying("ABEf") else kind
    return [*blocks, _Block("Plant", kind, entering="disturbance w" * ("W" in design.keys))]


def _feedback(design: Design) -> list[_Block]:
    """From the plant back to the law."""
    blocks = []
    if "sensor" in design.keys:
        noisy = bool(design.sensor.noise)
        blocks.append(_Block("Sensor", "s = C x" + " + v" * noisy, "s", "noise v" * noisy))
    if design.observer:
        blocks.append(_Block("Observer", "gain L", "x̂", "applied input u"))
    return blocks


def _label(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="middle" {style}>{text(words)}</text>'


def _arrow(*points: tuple[float, float]) -> str:
    """A line whose last part is level or upright, with a head."""
    (u, v), (x, y) = points[-2:]
    dx, dy = (x > u) - (x < u), (y > v) - (y < v)
    head = [(x, y), *((x - 8 * dx + k * dy, y - 8 * dy + k * dx) for k in (3.5, -3.5))]
    line, tip = (" ".join(f"{a:g},{b:g}" for a, b in path) for path in (points, head))
    return f'<polyline points="{line}" fill="none" stroke="black"/><polygon points="{tip}"/>'


def _drawn(block: _Block, x: float, y: float, outward: int) -> str:
    """The block centred at (x, y). What enters comes from above (-1) or from below (1)."""
    corner = f'x="{x - _WIDE / 2:g}" y="{y - _HIGH / 2:g}"'
    parts = [
        f'<rect {corner} width="{_WIDE}" height="{_HIGH}" fill="#f3f5f7" stroke="black"/>',
        _label(x, y - 4, block.title, 'font-weight="bold"'),
        _label(x, y + 13, block.detail),
    ]
    if block.entering:
        side = y + outward * _HIGH / 2
        parts.append(_arrow((x, side + outward * 24), (x, side)))
        parts.append(_label(x, side + outward * 33 + 4, block.entering))
    return "".join(parts)


def block_diagram(design: Design) -> str:
    """Empty for a plant without an input."""
    if not design.sizes.inputs:
        return ""
    forward, feedback, half = _forward(design), _feedback(design), _WIDE / 2
    xs = [_GAP / 2 + half + k * (_WIDE + _GAP) for k in range(len(forward))]
    turn, parts = xs[-1] + half + _GAP / 2, []
    for block, x in zip(forward, xs, strict=True):
        parts.append(_drawn(block, x, _TOP, -1))
        if x != xs[-1]:
            parts.append(_arrow((x + half, _TOP), (x + half + _GAP, _TOP)))
            parts.append(_label(x + half + _GAP / 2, _TOP - 7, block.leaving))
    parts.append(_arrow((xs[-1] + half, _TOP), (turn + _EDGE - 20, _TOP)))
    parts.append(_label(turn + 20, _TOP - 7, "x, y" if "C" in design.keys else "x"))
    path = [(turn, _TOP), (turn, _BOTTOM)]
    for block, x in zip(feedback, reversed(xs), strict=False):
        parts += [_arrow(*path, (x + half, _BOTTOM)), _drawn(block, x, _BOTTOM, 1)]
        parts.append(_label(x - half - 11, _BOTTOM - 7, block.leaving))
        path = [(x - half, _BOTTOM)]
    parts.append(_arrow(*path, (2, _BOTTOM), (2, _TOP), (xs[0] - half, _TOP)))
    width, height = turn + _EDGE, _BOTTOM + (70 if any(b.entering for b in feedback) else 30)
    names = (f"{key} = ({listing(design.signal(key.upper()).names)})" for key in "xuy")
    caption = ", ".join(name for name in names if not name.endswith("()"))
    return (
        f'<figure><svg role="img" aria-label="The loop as a block diagram" font-size="12" '
        f'viewBox="0 0 {width:g} {height}" style="width:{width:g}px;max-width:100%">'
        f"{''.join(parts)}</svg><figcaption>The loop, with {text(caption)}.</figcaption></figure>\n"
    )
