"""``subband-ica``."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontbase.options import Range, added
from frontends.config import OutputConfig
from frontends.couvreur import unmixing
from frontends.couvreur.model import SubbandModel
from frontends.dsp.mel import FLOOR, floored_log
from frontends.extractor import Frontend
from frontends.importing import imported, is_import_path
from frontends.registry import register

Model = Callable[[np.ndarray], np.ndarray]
#: In radians, about the width of the cost's minimum in loud noise.
_CANCELLING_REACH = 0.1


@dataclass(frozen=True, kw_only=True)
class IcaConfig(OutputConfig):
    """The search for the unmixing vector.

    Attributes:
        model: An exported ``acoustic_model.npz``, or ``module:function`` that returns a torch
            module from log sub-band energies (frames, bands) to log posteriors (frames, classes).
        steered: Use the model's entropy. Without it, negentropy alone decides.
        equal_priors: Take the entropy of the posteriors divided by the classes' priors, so that
            noise no longer passes for certain silence. A module needs ``priors``, (classes,).
        variety_weight: How much the variety of classes counts against the entropy.
        rectify_bins: Drop negative powers in each FFT bin, before the bands are summed.
        negatives: A negative result goes to the ``floor``, or is replaced by its ``magnitude``.
        floor_db: How far under the microphones' mean the result may fall.
        starts: Where the search may begin: at ``random`` points, or at those ``cancelling`` what
            prevails in the quietest frames, in the next louder ones, and so on.
        num_starts, iterations: Points tried first, and Newton steps from the best of them.
        seed: Of the random starting points.
    """

    model: str | None = None
    steered: bool = True
    equal_priors: bool = added(False)
    variety_weight: Annotated[float, Range(0, 10)] = 0.5
    rectify_bins: bool = True
    negatives: Literal["floor", "magnitude"] = added("floor")
    floor_db: Annotated[float, Range(1, 100)] = 25.0
    starts: Literal["random", "cancelling"] = added("random")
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

    def with_model(self, module: torch.nn.Module | SubbandModel) -> Self:
        """A copy that ``module`` steers. A YAML file cannot hold it; use ``model`` for that."""
        copy = type(self)(self.config)
        copy._model = self._steering(module)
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
            return self._steering(imported(source)())
        model = SubbandModel.load(Path(source))
        self.config.check_analysis(model.analysis, source, "Train another model")
        with blame(source):
            return self._steering(model)

    def _steering(self, source: torch.nn.Module | SubbandModel) -> Model:
        model = source if isinstance(source, SubbandModel) else partial(_apply, source.eval())
        if not self.config.equal_priors:
            return model
        priors = getattr(source, "priors", None)
        if priors is None:
            raise InputError(
                "the model has no priors, which equal_priors needs. Train it again with --redo, "
                "or give a module the attribute priors: each class's share of the training frames."
            )
        return partial(_rebalanced, model, torch.as_tensor(priors).detach().cpu().numpy())

    def compute(self, samples: np.ndarray) -> np.ndarray:
        spectra = [self.config.spectrogram(channel, lambda power: power) for channel in samples]
        return self.unmixed(np.stack(spectra))

    def unmixed(self, spectra: np.ndarray) -> np.ndarray:
        """Static features from float32 power spectra, (microphones, frames, bins)."""
        from frontends.couvreur.kernels import rectified_bands

        config = self.config
        model = self._model if config.steered else None
        # A dead microphone must not lower the level. Unit scale keeps squares within float32.
        levels = spectra.mean(axis=(1, 2))
        scale = max(levels.max(), FLOOR)
        spectra = spectra[levels >= 1e-9 * levels.max()] / scale
        energies = spectra @ config.filterbank
        if config.rectify_bins:  # From here on they are (bins, microphones, frames).
            spectra = np.ascontiguousarray(spectra.transpose(2, 0, 1))
        mixtures = unmixing.Mixtures(energies, energies.mean(axis=0))
        basis = unmixing.whitening(energies)
        if len(basis) < 2:
            return config.to_output(floored_log(scale * mixtures.reference))
        floor = 10 ** (-config.floor_db / 10) * mixtures.reference

        def log_speech(w: np.ndarray, component: np.ndarray) -> np.ndarray:
            weights = (w @ basis * mixtures.scale(component)).astype(np.float32)
            speech = positive_part(weights)
            if config.negatives == "magnitude":
                speech += positive_part(-weights)
            return floored_log(scale * np.maximum(speech, floor))

        def positive_part(weights: np.ndarray) -> np.ndarray:
            if config.rectify_bins:
                return rectified_bands(weights, spectra, config.filterbank).T.copy()
            return np.maximum(mixtures.component(weights), 0)

        def cost(w: np.ndarray) -> float:
            component = mixtures.component(w @ basis)
            value = -unmixing.negentropy(component)
            if model:
                classes = model(log_speech(w, component))
                value += unmixing.mean_entropy(classes)
                value -= config.variety_weight * unmixing.phone_variety(classes)
            return value

        w = self._search(cost, energies, basis)
        return config.to_output(log_speech(w, mixtures.component(w @ basis)))

    def _search(self, cost: unmixing.Cost, energies: np.ndarray, basis: np.ndarray) -> np.ndarray:
        """The unit vector over the whitening ``basis`` at which ``cost`` is least."""
        config = self.config
        if config.starts == "random":
            rng = np.random.default_rng(config.seed)
            starts = unmixing.starting_points(len(basis), config.num_starts, rng)
            reach = np.pi / config.num_starts * (len(basis) - 1)
            return unmixing.newton_search(cost, starts, config.iterations, reach)

        # Steps are taken before whitening, which crowds all useful vectors into a sliver.
        lengths = np.linalg.norm(basis, axis=1)

        def whitened(point: np.ndarray) -> np.ndarray:
            return point / lengths / np.linalg.norm(point / lengths)

        starts = unmixing.cancelling_points(energies, basis / lengths[:, None], config.num_starts)
        best = unmixing.newton_search(
            lambda point: cost(whitened(point)), starts, config.iterations, _CANCELLING_REACH
        )
        return whitened(best)


def _rebalanced(model: Model, priors: np.ndarray, log_energies: np.ndarray) -> np.ndarray:
    classes = model(log_energies)
    if priors.shape != classes.shape[1:] or not (priors > 0).all():
        raise InputError(
            f"the model's priors must be {classes.shape[1]} positive numbers, one for each class. "
            "Give each class's share of the training frames."
        )
    return unmixing.with_equal_priors(classes, priors)


@torch.no_grad()
def _apply(module: torch.nn.Module, log_energies: np.ndarray) -> np.ndarray:
    device = next((weight.device for weight in module.parameters()), torch.device("cpu"))
    result = module(torch.from_numpy(log_energies).to(device)).cpu().numpy()
    if result.ndim != 2 or not np.allclose(np.exp(result).sum(axis=1), 1, atol=1e-2):
        raise InputError(
            "the model must return log posteriors, (frames, classes). Add log_softmax."
        )
    return np.asarray(result)
