"""Draw the README's picture from the an4 recipe's committed results.

.venv/bin/python tools/headline.py
"""

from pathlib import Path

from matplotlib.figure import Figure

from frontbench.io.csvfile import read_csv
from frontbench.report.pictures import save

ROOT = Path(__file__).parents[1]
NOISES, SNRS = ("factory1", "babble", "pink", "leopard"), (0, 6, 12)
COLOURS = {"plain-mfcc": "black", "conv-mbfe": "tab:blue", "robust": "tab:red"}


def headline() -> Figure:
    cells = {
        (row["frontend"], row["condition"]): row
        for row in read_csv(ROOT / "recipes" / "an4" / "results.csv")
        if (row["backend"], row["setup"], row["repeat"]) == ("dnn", "", "0")
    }
    others = sorted({name for name, _ in cells} - set(COLOURS))
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    panels = figure.subplots(1, len(NOISES), sharey=True)
    for axes, noise in zip(panels, NOISES, strict=True):
        conditions, places = [*(f"{noise}_{snr}dB" for snr in SNRS), "clean"], range(len(SNRS) + 1)
        for name in [*others, *COLOURS]:
            wers, lows, highs = (
                [float(cells[name, condition][column]) for condition in conditions]
                for column in ("wer", "ci_low", "ci_high")
            )
            if name in COLOURS:
                axes.plot(wers, "o-", color=COLOURS[name], markersize=4, label=name)
                axes.vlines(places, lows, highs, color=COLOURS[name], lw=0.8)
            else:
                label = f"{len(others)} others" if name == others[0] else None
                axes.plot(wers, color="0.8", lw=0.8, label=label)
        axes.set_xticks(places, [*(f"{snr} dB" for snr in SNRS), "clean"])
        axes.set_title(noise, fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set(ylabel="WER (%), with 95% interval", ylim=(0, None))
    panels[-1].legend(frameon=False)
    return figure


if __name__ == "__main__":
    save(headline(), ROOT / "docs" / "figures" / "headline.png")
