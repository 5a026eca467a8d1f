"""Our estimate of clean speech from the tracked noise, in place of equation 16.

Equation 16 inverts the observation, so where noise hides a band it returns noise. The prior's full
covariances fill such a band in from the others.
"""

import numpy as np
import scipy

from frontends.dsp.gmm import posteriors
from frontends.dsp.spectrum import chunks
from frontends.faubel.tables import Tables, grid, look_up
from frontends.prior import vts
from frontends.prior.model import dynamic_cepstra
from frontends.prior.observation import Observation

#: Widths of Gaussian windows: over the frames of the noise track, and over the noise's variances.
_TRACK_FRAMES, _NEIGHBOURING_CEPSTRA = 10, 2
_LIKELIHOOD_EXPONENT = 0.5


def noise_model(bands: np.ndarray, cepstra: np.ndarray) -> vts.NoiseModel:
    """From frames of noise, as ``bands`` (T, B) and dynamic ``cepstra`` (T, 3B).

    One utterance has few such frames, so neighbouring cepstra after c0 share their variances.
    """
    variances = vts.noise_variances(cepstra)
    variances[:, 1:] = scipy.ndimage.gaussian_filter1d(
        variances[:, 1:], _NEIGHBOURING_CEPSTRA, axis=1, mode="nearest"
    )
    return vts.NoiseModel(bands.mean(axis=0), variances)


def noisy_model(speech: vts.SpeechModel, noise: vts.NoiseModel, tables: Tables) -> vts.NoisyModel:
    """Each Gaussian's mean through g (equation 13), and its covariance widened by the phase."""
    z = noise.mean - speech.means[0].T
    spread = look_up(tables.spread, z, tables.spacing).T
    model = vts.combine(speech, noise, np.zeros_like(noise.mean), spread)
    shifts = look_up(tables.noisy - np.logaddexp(0, grid(tables.spacing)), z, tables.spacing).T
    return model._replace(means=model.means + shifts.astype(np.float32))


def mixture_estimate(
    observation: Observation, track: np.ndarray, tables: Tables, speech: vts.SpeechModel
) -> np.ndarray:
    """The MMSE estimate, given the noise's log-mel ``track``: (T, B) -> (T, B).

    The model is combined once, at the mean noise. To first order, the track's departure from that
    mean moves each band by the noise's share of it, and is taken off the observation.
    """
    cepstra, pauses = dynamic_cepstra(observation.log_mel), observation.noise_frames
    bands = (observation.log_mel - speech.centre).astype(np.float32)
    noise = noise_model(bands[pauses], cepstra[pauses])
    model = noisy_model(speech, noise, tables)
    departures = scipy.ndimage.gaussian_filter1d(track, _TRACK_FRAMES, axis=0)
    departures -= speech.centre + noise.mean
    for chunk in chunks(len(bands), 2000):
        y, dynamics = bands[chunk], cepstra[chunk, bands.shape[1] :]
        y -= (1 - _posteriors(speech, model, y, dynamics) @ model.shares.T) * departures[chunk]
        bands[chunk] = vts.mmse_estimate(speech, model, y, _posteriors(speech, model, y, dynamics))
    return bands + speech.centre


def _posteriors(
    speech: vts.SpeechModel, model: vts.NoisyModel, bands: np.ndarray, dynamics: np.ndarray
) -> np.ndarray:
    scores = vts.log_likelihoods(model, vts.expanded(bands, dynamics))
    return posteriors(_LIKELIHOOD_EXPONENT * scores + speech.log_weights)[0]
