"""``subband-ica``."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Self

import numpy as np
import torch

from frontbase.errors import InputError
from frontbase.options import Range
from frontends.config import OutputConfig
from frontends.couvreur import unmixing
from frontends.couvreur.model import SubbandModel
from frontends.dsp.mel import FLOOR, floored_log
from frontends.extractor import Frontend
from frontends.importing import imported, is_import_path
from frontends.registry import register

Model = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, kw_only=True)
class IcaConfig(OutputConfig):
    """The search for the unmixing vector.

    Attributes:
        model: An exported ``acoustic_model.npz``, or ``module:function`` that returns a torch
            module from log sub-band energies (frames, bands) to log posteriors (frames, classes).
        steered: Use the model's entropy. Without it, negentropy alone decides.
        variety_weight: How much the variety of classes counts against the entropy.
        rectify_bins: Drop negative powers in each FFT bin, before the bands are summed.
        floor_db: How far under the microphones' mean the result may fall.
        num_starts, iterations: Points tried first, and Newton steps from the best of them.
        seed: Of the starting points.
    """

    model: str | None = None
    steered: bool = True
    variety_weight: Annotated[float, Range(0, 10)] = 0.5
    rectify_bins: bool = True
    floor_db: Annotated[float, Range(1, 100)] = 25.0
    num_starts: Annotated[int, Range(1, 1000)] = 8
    iterations: Annotated[int, Range(0, 100)] = 3
    seed: Annotated[int, Range(0, 2**32 - 1)] = 0


@register
class SubbandIca(Frontend[IcaConfig]):
    """Unmixes the sub-band energies of several microphones, guided by an acoustic model."""

    name = "subband-ica"
    config_type = IcaConfig
    is_multichannel = True

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def with_model(self, module: torch.nn.Module) -> Self:
        """A copy that ``module`` steers. A YAML file cannot hold it; use ``model`` for that."""
        copy = type(self)(self.config)
        copy._model = partial(_apply, module.eval())
        return copy

    @cached_property
    def _model(self) -> Model:
        source = self.config.model
        if source is None:
            raise InputError(
                "an acoustic model is needed. Set model to the acoustic_model.npz that training "
                "a DNN on plain-mfcc leaves, or set steered=False."
            )
        if is_import_path(source) and not Path(source).exists():
            return partial(_apply, imported(source)().eval())
        model = SubbandModel.load(Path(source))
        self.config.check_analysis(model.analysis, source, "Train another model")
        return model

    def compute(self, samples: np.ndarray) -> np.ndarray:
        from frontends.couvreur.kernels import rectified_bands

        config = self.config
        model = self._model if config.steered else None
        spectra = np.stack(
            [config.spectrogram(channel, lambda power: power) for channel in samples]
        )
        # A dead microphone must not lower the level. Unit scale keeps squares within float32.
        levels = spectra.mean(axis=(1, 2))
        scale = max(levels.max(), FLOOR)
        spectra = spectra[levels >= 1e-9 * levels.max()] / scale
        energies = spectra @ config.filterbank
        if config.rectify_bins:  # From here on they are (bins, microphones, frames).
            spectra = np.ascontiguousarray(spectra.transpose(2, 0, 1))
        mixtures = unmixing.Mixtures(energies, energies.mean(axis=0))
        basis = unmixing.whitening(energies)
        floor = 10 ** (-config.floor_db / 10) * mixtures.reference

        def log_speech(w: np.ndarray, component: np.ndarray) -> np.ndarray:
            weights = (w @ basis * mixtures.scale(component)).astype(np.float32)
            if config.rectify_bins:
                speech = rectified_bands(weights, spectra, config.filterbank).T.copy()
            else:
                speech = unmixing.rectified(weights, energies)
            return floored_log(scale * np.maximum(speech, floor))

        def cost(w: np.ndarray) -> float:
            component = mixtures.component(w @ basis)
            value = -unmixing.negentropy(component)
            if model:
                classes = model(log_speech(w, component))
                value += unmixing.mean_entropy(classes)
                value -= config.variety_weight * unmixing.phone_variety(classes)
            return value

        if len(basis) < 2:
            return config.to_output(floored_log(scale * mixtures.reference))
        rng = np.random.default_rng(config.seed)
        starts = unmixing.starting_points(len(basis), config.num_starts, rng)
        reach = np.pi / config.num_starts * (len(basis) - 1)
        w = unmixing.newton_search(cost, starts, config.iterations, reach)
        return config.to_output(log_speech(w, mixtures.component(w @ basis)))


@torch.no_grad()
def _apply(module: torch.nn.Module, log_energies: np.ndarray) -> np.ndarray:
    device = next((weight.device for weight in module.parameters()), torch.device("cpu"))
    result = module(torch.from_numpy(log_energies).to(device)).cpu().numpy()
    if result.ndim != 2 or not np.allclose(np.exp(result).sum(axis=1), 1, atol=1e-2):
        raise InputError(
            "the model must return log posteriors, (frames, classes). Add log_softmax."
        )
    return np.asarray(result)
