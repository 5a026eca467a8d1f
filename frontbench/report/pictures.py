"""Front-ends' spectrograms side by side."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from lhotse.features.base import FeatureExtractor
from matplotlib.figure import Figure

from frontbench.features.cuts import set_features
from frontbench.report.charts import save
from frontends.baselines.plain import PlainFbank, PlainFbankConfig
from frontends.extractor import Frontend


def as_spectrogram(extractor: FeatureExtractor) -> FeatureExtractor:
    """One of ours, stopped before its cepstra and post-processing. Others stay as they are."""
    if not isinstance(extractor, Frontend):
        return extractor
    if extractor.name == "plain-mfcc":
        return PlainFbank(PlainFbankConfig(**extractor.config.analysis))
    output = {"output": "fbank"} if hasattr(extractor.config, "output") else {}
    return type(extractor)(replace(extractor.config, normalize="none", deltas=0, **output))


def compare(
    extractors: Mapping[str, FeatureExtractor],
    signals: Mapping[str, np.ndarray],
    rate: int,
    path: Path,
) -> None:
    """A row for each extractor and a column for each signal, (N,) or (channels, N).

    A row has one colour scale.
    """
    size = (max(8, 1 + 3.6 * len(signals)), 0.7 + 1.35 * len(extractors))
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(extractors), len(signals), sharex="col", sharey="row", squeeze=False)
    for row, (label, extractor) in zip(grid, extractors.items(), strict=True):
        shown = as_spectrogram(extractor)
        images = [set_features(shown, np.atleast_2d(x), rate) for x in signals.values()]
        low, high = np.percentile(np.concatenate(images), [1, 99.8])
        for axes, image in zip(row, images, strict=True):
            extent = (0, len(image) * extractor.frame_shift, 0, image.shape[1])
            axes.imshow(
                image.T, "magma", vmin=low, vmax=high, aspect="auto", origin="lower", extent=extent
            )
        row[0].set_ylabel(label, fontsize=9, parse_math=False)
    for top, bottom, title in zip(grid[0], grid[-1], signals, strict=True):
        top.set_title(title, fontsize=10, parse_math=False)
        bottom.set_xlabel("seconds")
    figure.supylabel("band", fontsize=10)
    save(figure, path)
