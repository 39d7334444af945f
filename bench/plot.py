"""Draws the results: python bench/plot.py RESULTS.json PICTURE.png. Needs matplotlib."""

import json
import sys
from pathlib import Path

import matplotlib.pyplot as plt

OURS, THEIRS = "#1f6fb2", "#8a8f98"


def main() -> None:
    found = json.loads(Path(sys.argv[1]).read_text())
    figure, (rates, latency, memory) = plt.subplots(1, 3, figsize=(12, 3.2), layout="constrained")

    names = [n for n in ("interpreted", "ordermatch", "firmquote") if f"{n} messages/s" in found]
    colours = [THEIRS if name == "ordermatch" else OURS for name in names]
    bars = rates.barh(names, [found[f"{name} messages/s"] / 1000 for name in names], color=colours)
    rates.bar_label(bars, fmt="%.0f", padding=3)
    rates.set(title="Pipelined orders", xlabel="thousand messages/s")

    offered = [key.split()[1] for key in found if key.startswith("at ") and "p50" in key]
    for name, style in (("p99", "--"), ("p50", "-")):
        trips = [found[f"at {rate} {name} µs"] for rate in offered]
        latency.semilogy(offered, trips, style, marker="o", color=OURS, label=name)
    latency.set(title="Round trip at an offered rate", ylabel="µs")
    latency.legend(frameon=False)

    memory.plot([size for key, size in found.items() if key.startswith("MB after")], color=OURS)
    memory.set(
        title="Memory over a steady book", xlabel="million messages", ylabel="MB", ylim=(0, 300)
    )

    for axes in (rates, latency, memory):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(sys.argv[2], dpi=90)


if __name__ == "__main__":
    main()
