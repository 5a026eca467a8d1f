"""Adding noise to speech at a known signal-to-noise ratio.

Example::

    noise = load_noise("noisex92", "factory1", sampling_rate=16000)
    mixture = mix(speech, noise, snr=6, seed=0, key="utterance-id")
"""

from frontbench.data.level import active_level, mean_level
from frontbench.noise.channel import apply_channel
from frontbench.noise.mixing import Mixture, mix
from frontbench.noise.sources import Noise, list_noises, load_noise

__all__ = [
    "Mixture",
    "Noise",
    "active_level",
    "apply_channel",
    "list_noises",
    "load_noise",
    "mean_level",
    "mix",
]
