"""Our estimate of clean speech from the tracked noise, in place of equation 16.

Equation 16 inverts the observation, so where noise hides a band it returns noise. The prior's full
covariances fill such a band in from the others.
"""

import numpy as np
import scipy

from frontends.dsp.spectrum import chunks
from frontends.faubel.tables import Tables, grid, look_up
from frontends.prior import vts
from frontends.prior.observation import Observation

#: Widths of Gaussian windows: over the frames of the noise track, and over the noise's variances.
_TRACK_FRAMES, _NEIGHBOURING_CEPSTRA = 10, 2
_LIKELIHOOD_EXPONENT = 0.5


def noise_model(observation: Observation, centre: np.ndarray) -> vts.NoiseModel:
    """From the frames of noise, with ``centre`` (B,) taken off their mean.

    One utterance has few such frames, so neighbouring cepstra after c0 share their variances.
    """
    variances = observation.noise_variances()
    variances[:, 1:] = scipy.ndimage.gaussian_filter1d(
        variances[:, 1:], _NEIGHBOURING_CEPSTRA, axis=1, mode="nearest"
    )
    return vts.NoiseModel(observation.noise_mean(centre), variances)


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
    noise = noise_model(observation, speech.centre)
    model = noisy_model(speech, noise, tables)
    # Each run of departures is used once, and its estimate then takes its place.
    result = scipy.ndimage.gaussian_filter1d(track, _TRACK_FRAMES, axis=0)
    result -= speech.centre + noise.mean
    for chunk in chunks(len(result), 2000):
        y = observation.centred(speech.centre, chunk)
        dynamics = observation.cepstra(chunk)[:, y.shape[1] :]
        y -= (1 - _posteriors(speech, model, y, dynamics) @ model.shares.T) * result[chunk]
        gamma = _posteriors(speech, model, y, dynamics)
        result[chunk] = vts.mmse_estimate(speech, model, y, gamma) + speech.centre
    return result


def _posteriors(
    speech: vts.SpeechModel, model: vts.NoisyModel, bands: np.ndarray, dynamics: np.ndarray
) -> np.ndarray:
    scores = vts.log_likelihoods(model, vts.expanded(bands, dynamics))
    return vts.tempered_posteriors(speech, scores, _LIKELIHOOD_EXPONENT)
