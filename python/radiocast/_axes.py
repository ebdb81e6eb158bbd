"""Draws what a picture shows with matplotlib's own artists."""

from __future__ import annotations

import math
from typing import Any

# In the order of the library's shapes.
MARKERS = "osD^*<>PpX"
GREY = "#666666"
ALERT = "#D55E00"


def draw(subject: dict[str, Any], ax: Any) -> None:
    if not hasattr(ax, "errorbar"):
        raise TypeError(f"ax must be one of matplotlib's axes, not {type(ax).__name__}")
    if "chart" in subject:
        _chart(subject["chart"], ax)
    elif "timeline" in subject:
        _timeline(subject["timeline"], ax)
    else:
        _map(subject["map"], ax)


def _plain(text: str) -> str:
    """Dollar signs stay as they are, unless they hold a formula that matplotlib can set."""
    from matplotlib.mathtext import MathTextParser

    try:
        if "$" in text:
            MathTextParser("path").parse(text)
    except ValueError:
        return text.replace("$", r"\$")
    return text


def _marker(mark: str, colour: str, shape: int) -> dict[str, Any]:
    marker = {"UpperBound": "v", "Cross": "x", "Dotted": r"$\odot$"}.get(mark, MARKERS[shape])
    return {"marker": marker, "color": colour, "markerfacecolor": colour if mark in ("Solid", "Dotted") else "white"}


def _curve(curve: dict[str, Any], ax: Any) -> None:
    pen = curve["pen"]
    colour = pen["colour"]
    if curve["band"]:
        ax.fill_between(*zip(*curve["band"], strict=True), color=colour, alpha=0.2, linewidth=0)
    dashes = (0, tuple(length / 1.6 for length in pen["dashes"])) if pen["dashes"] else "solid"
    # The line carries the legend's entry, and with it the mark, which it does not draw itself.
    sample = _marker("Solid", colour, pen["shape"]) if curve["points"] and not curve["band"] else {"color": colour}
    along = [[point[axis] for point in curve["line"]] for axis in (0, 1)]
    label = _plain(curve["label"]) or None
    ax.plot(*along, linestyle=dashes if curve["line"] else "none", markevery=[], label=label, **sample)
    for mark in dict.fromkeys(point["mark"] for point in curve["points"]):
        points = [point for point in curve["points"] if point["mark"] == mark]
        below = [max(point["y"] - point["bar"][0], 0) if point["bar"] else math.nan for point in points]
        above = [max(point["bar"][1] - point["y"], 0) if point["bar"] else math.nan for point in points]
        bars = [below, above] if any(point["bar"] for point in points) else None
        x, y = ([point[axis] for point in points] for axis in "xy")
        ax.errorbar(x, y, yerr=bars, linestyle="none", capsize=2, **_marker(mark, colour, pen["shape"]))
    for x, y, text in curve["notes"]:
        ax.annotate(_plain(text), (x, y), xytext=(4, 4), textcoords="offset points", color=colour, size="x-small")


def _chart(chart: dict[str, Any], ax: Any) -> None:
    for curve in chart["curves"]:
        _curve(curve, ax)
    for number, guide in enumerate(filter(None, chart["guides"])):
        look = {"color": GREY, "linestyle": "--", "linewidth": 1, "label": None if number else chart["guide_name"]}
        if len({y for _, y in guide}) == 1:
            ax.axhline(guide[0][1], **look)
        else:
            ax.plot(*zip(*guide, strict=True), **look)
    marks = {point["mark"] for curve in chart["curves"] for point in curve["points"]}
    for mark, meaning in chart["meanings"]:
        if mark in marks:
            ax.plot([], [], linestyle="none", label=meaning, **_marker(mark, GREY, 0))
    for axis, label, is_log, second in zip("xy", chart["labels"], chart["log"], chart["second_scales"], strict=True):
        ax.set(**{f"{axis}label": _plain(label), f"{axis}scale": "log" if is_log else "linear"})
        if second:
            _second_axis(ax, axis, *second)
    if chart["log"][0]:
        # Sizes and windows are plain numbers, and as powers of ten their labels would overlap.
        from matplotlib.ticker import LogFormatter

        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(LogFormatter())
    if chart["categories"]:
        names = [_plain(name) for name in chart["categories"]]
        ax.set_xticks(range(len(names)), names, rotation=90 if sum(map(len, names)) > 40 else 0)
    if chart["title"]:
        ax.set_title(_plain(chart["title"]))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")


def _second_axis(ax: Any, axis: str, unit: str, factor: float) -> None:
    functions = (lambda count: count * factor, lambda value: value / factor)
    second = getattr(ax, f"secondary_{axis}axis")("top" if axis == "x" else "right", functions=functions)
    second.set(**{f"{axis}label": unit})


def _map(shown: dict[str, Any], ax: Any) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LogNorm, Normalize

    ground = shown["ground"]
    positions = ground["positions"]
    links = [(positions[a], positions[b]) for a, b in ground["links"]]
    ax.add_collection(LineCollection(links, colors="#c4c4c4", linewidths=0.6, zorder=0))

    def scatter(places: list[Any], **look: Any) -> Any:
        return ax.scatter(*zip(*places, strict=True), **look) if places else None

    marker = "s" if shown["are_places"] else "o"
    valued = [spot for spot in shown["spots"] if spot["value"] is not None]
    norm = (LogNorm if shown["are_probabilities"] else Normalize)(*shown["scale"])
    values = [spot["value"] for spot in valued]
    dots = scatter([spot["at"] for spot in valued], c=values, cmap="viridis_r", norm=norm, marker=marker)
    if dots is not None:
        ax.figure.colorbar(dots, ax=ax, label=_plain(shown["quantity"]))
    blank = [spot["at"] for spot in shown["spots"] if spot["value"] is None and not spot["is_cut"]]
    scatter(blank, marker=marker, facecolors="white", edgecolors=GREY, label=shown["blank"])
    scatter([spot["at"] for spot in shown["spots"] if spot["is_cut"]], marker="x", c=ALERT, label="cuts stations off")
    scatter(positions if shown["are_places"] else [], s=6, c="black")
    sources = [positions[source] for source in ground["sources"] if shown["shows_sources"]]
    scatter(sources, s=120, facecolors="none", edgecolors=ALERT, label="source")
    ax.set_aspect(1 / math.cos(math.radians(positions[0][1])) if ground["is_earth"] else "equal")
    if shown["title"]:
        ax.set_title(_plain(shown["title"]))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, frameon=False)


def _timeline(shown: dict[str, Any], ax: Any) -> None:
    lanes = list(enumerate(shown["lanes"]))
    for key, label, colour in [("listening", "listens", "#CFE6F5"), ("transmissions", "transmits", "#0072B2")]:
        bars = [(row, end - start, start) for row, lane in lanes for start, end in lane[key]]
        if bars:
            rows, widths, starts = zip(*bars, strict=True)
            ax.barh(rows, widths, left=starts, color=colour, label=label)
    marks = [
        ("receives", ".", "black", [(round + 0.5, row) for row, lane in lanes for round in lane["receptions"]]),
        ("collision", "x", ALERT, [(round + 0.5, row) for row, lane in lanes for round in lane["collisions"]]),
        (shown["goal"], "|", "#009E73", [(lane["met"], row) for row, lane in lanes if lane["met"] is not None]),
    ]
    for label, marker, colour, places in marks:
        if places:
            ax.scatter(*zip(*places, strict=True), marker=marker, color=colour, label=label, zorder=3)
    ax.set_yticks(range(len(lanes)), [_plain(lane["label"]) for _, lane in lanes])
    ax.set(xlim=(0, shown["rounds"]), ylim=(len(lanes) - 0.5, -0.5), title=_plain(shown["title"]))
    ax.set(xlabel=_plain(shown["labels"][0]), ylabel=_plain(shown["labels"][1]))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=5, frameon=False)
