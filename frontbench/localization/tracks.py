"""An array's activity and detections as CSV files and as a picture."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from frontbench.io.csvfile import write_csv
from frontbench.report import pictures
from frontends.dsp.spectrum import even_chunks
from frontends.lathoud.sectors import sector_centres

_MAX_COLUMNS = 400


def write_tracks(
    activity: np.ndarray, detected: np.ndarray, frame_shift: float, folder: Path
) -> None:
    """``activity.csv`` has a column for each sector, and ``detections.csv`` a row a detection."""
    names = [f"{azimuth:g}" for azimuth in sector_centres(activity.shape[1])]
    times = (np.arange(len(activity)) + 0.5) * frame_shift
    header = ",".join(["time", *names])
    np.savetxt(
        folder / "activity.csv",
        np.column_stack([times, activity]),
        "%.3f",
        ",",
        header=header,
        comments="",
    )
    rows = (
        {"time": f"{times[t]:.3f}", "azimuth": names[s], "activity": f"{activity[t, s]:.3f}"}
        for t, s in np.argwhere(detected)
    )
    write_csv(folder / "detections.csv", rows, ("time", "azimuth", "activity"))


def plot_tracks(detections: Mapping[str, np.ndarray], frame_shift: float, path: Path) -> None:
    """A panel of azimuth against time for each title's (frames, sectors) detections."""
    figure = Figure(figsize=(9, 0.6 + 2.2 * len(detections)), layout="constrained")
    panels = figure.subplots(len(detections), squeeze=False)[:, 0]
    for axes, (title, detected) in zip(panels, detections.items(), strict=True):
        columns = even_chunks(len(detected), max(8, len(detected) // _MAX_COLUMNS))
        shares = np.array([detected[column].mean(axis=0) for column in columns])
        extent = (0, len(detected) * frame_shift, -180, 180)
        image = axes.imshow(
            shares.T,
            "Blues",
            vmin=0,
            vmax=1,
            aspect="auto",
            origin="lower",
            extent=extent,
            interpolation="nearest",
        )
        axes.set_title(title, fontsize=10, parse_math=False)
        axes.set(ylabel="azimuth (degrees)", yticks=range(-180, 181, 90))
    panels[-1].set_xlabel("seconds")
    figure.colorbar(image, ax=panels, label="share of frames with a detection", aspect=30)
    pictures.save(figure, path)
