"""What the contract suite needs to know about particular front-ends and options."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import torch

import frontends
from frontbench.io.fingerprint import digest
from frontends.lathoud.sectors import circular_array
from support import speech_like, write_cuts

_FOLDER = tempfile.TemporaryDirectory()
MODEL_BASED = ("mbfe", "conv-mbfe", "std-pf", "pa-pf")
MICROPHONES = {"subband-ica": 2, "sector-activity": 8, "delay-and-sum": 3, "robust-array": 3}
BEAMFORMERS = ("delay-and-sum", "robust-array")


@cache
def _speech():
    return write_cuts(Path(_FOLDER.name), [speech_like(3, seed=seed) for seed in range(5)])


def fitted_prior(**options):
    path = Path(_FOLDER.name, f"{digest(options)}.npz")
    return (
        frontends.create("mbfe", **{"num_gaussians": 8} | options).fit(_speech(), path).config.prior
    )


def other_weights(name):
    path, module = Path(_FOLDER.name, f"{name}.npz"), create(name.replace("array", "v2")).module()
    with torch.no_grad():
        next(module.network.parameters()).add_(1)
    module.save(path)
    return str(path)


#: For each option that is not a flag or a choice, a value other than the default, or a function
#: that makes one for a front-end's name. A new option fails the suite until it is listed.
OTHER_VALUES = {
    "sampling_rate": 8000, "frame_shift": 0.0125, "deltas": 1, "frame_length": 0.03,
    "preemph_coeff": 0.5, "num_filters": 20, "low_freq": 300, "high_freq": 3000, "num_ceps": 10,
    "cepstral_lifter": 0,
    # Lathoud
    "block_length": 0.25, "histogram_bins": 32, "em_iterations": 1, "epsilon": 0.2,
    "em_tolerance": 0.5, "fitted_frames": 20,
    "microphones": lambda name: circular_array(MICROPHONES[name], 0.05).tolist(),
    "num_sectors": 12, "min_elevation": 30, "max_elevation": 10, "min_distance": 2.9,
    "max_distance": 0.5,
    # Stouten and Faubel
    "prior": lambda _: fitted_prior(), "num_gaussians": 4, "noise_share": 0.1, "edge_length": 0.1,
    "likelihood_exponent": 0.9, "first_block": 50, "first_iterations": 2, "block": 30,
    "iterations": 1, "channel_memory": 0.1, "num_particles": 20, "floor_db": 3, "seed": 1,
    "acceptance_trials": 0,
    # Ganapathy
    "segment_length": 0.5, "segment_overlap": 0.2, "ar_order": 20, "envelope_floor": 0,
    "tdlp_order": 0, "modulation_length": 0.3, "num_modulations": 8, "ma_order": 2,
    "ma_compression": 0.5, "segment_padding": 0.2, "dither": 100, "band_width": 1,
    # The baselines
    "medium_time_frames": 0, "excitation_threshold": 5, "smoothing_bands": 0, "exponent": 0.1,
    "j": 1e-3, "pole": 0.98, "lpc_order": 8, "wiener_stages": 1,
    # Couvreur, and our own
    "model": "support:other_toy_model", "variety_weight": 10, "num_starts": 3, "dynamic_range": 40,
    "weights": other_weights, "azimuth": 90, "talker": 2, "wpe_taps": 0, "post_filter": 0,
}  # fmt: skip

#: Settings without which an option does nothing, by option or by (name, option).
_ARRAY = {"microphones": circular_array(3).tolist()}
REQUIRES = {
    "azimuth": _ARRAY,
    "talker": _ARRAY,
    **{(name, "microphones"): _ARRAY | {"azimuth": 30} for name in BEAMFORMERS},
    "edge_length": {"noise_estimator": "edges"},
    "modulation_length": {"output": "modulation"},
    "num_modulations": {"output": "modulation"},
    **{(name, "table_spacing"): {"estimator": "direct"} for name in ("std-pf", "pa-pf")},
    **{
        ("conv-mbfe", name): {"first_block": 60}
        for name in ("block", "iterations", "channel_memory")
    },
}


def create(name, **options):
    needs = {"model": "support:toy_model"} if name.endswith("subband-ica") else {}
    return frontends.create(name, **needs | options)


def create_ready(name, **options):
    """With a prior of its own, if an option acts only on fitting."""
    if "num_gaussians" in options:
        options["prior"] = fitted_prior(num_gaussians=options["num_gaussians"])
    return create(name, **options)


def audio_for(name, samples):
    """(N,) samples for as many microphones as the front-end takes, with their reverse as noise."""
    name = name.removeprefix("paper/")
    if name not in MICROPHONES:
        return samples
    return np.stack(
        [np.roll(samples, k) + samples[::-1] / (1 + 2 * k) for k in range(MICROPHONES[name])]
    )
