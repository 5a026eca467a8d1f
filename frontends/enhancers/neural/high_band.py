"""The mask above 8 kHz, where a network hears nothing. Tensors are (B, T, bins).

There, speech is taken to rise and fall with what the network keeps of the octave below, and noise
to be steady. No bin's gain depends on its own power in that frame, so hiss does not flutter.
"""

import torch
from torch.nn.functional import avg_pool1d

from frontends.enhancers.neural.network import DECAY
from frontends.enhancers.neural.spectra import NUM_BINS, TINY
from frontends.enhancers.neural.time import Time, running_mean

_TOP_OCTAVE = slice(NUM_BINS // 2, NUM_BINS)
#: In a pause, what is kept has under this share of the input's running mean power.
_PAUSE = 0.01
#: Only what stands this many times over the noise counts as speech, as both are estimates.
_MARGIN = 1.5
#: The octave's powers are averaged over neighbouring frames, whose weights fall by this factor.
_SMOOTHING = 0.4
#: Speech's spectrum is averaged over so many bins, or chance peaks of hiss would ring as tones.
_BINS = 15


def high_band_mask(mask: torch.Tensor, powers: torch.Tensor, time: Time) -> torch.Tensor:
    """For the bins of ``powers`` beyond ``NUM_BINS``, given the ``mask`` of those under it."""
    low, high = powers[..., :NUM_BINS], powers[..., NUM_BINS:]
    kept = mask.square() * low
    heard = low.sum(dim=2, keepdim=True)
    level = running_mean(heard, torch.ones_like(heard), time, DECAY)
    is_pause = kept.sum(dim=2, keepdim=True) < _PAUSE * level
    noise = running_mean(high, (is_pause & (heard > 0)).to(high.dtype), time, DECAY)

    octave_kept, octave_heard = (
        time.sums(own[..., _TOP_OCTAVE].sum(dim=2, keepdim=True), _SMOOTHING) + TINY
        for own in (kept, low)
    )
    activity = octave_kept / (level + TINY)
    excess = running_mean(high, activity, time, DECAY) - _MARGIN * noise
    excess = avg_pool1d(excess, _BINS, 1, _BINS // 2, count_include_pad=False).relu()
    speech = excess * activity / (running_mean(activity, activity, time, DECAY) + TINY)
    wiener = 1 - noise / (speech + noise + TINY)
    return torch.minimum(wiener, (octave_kept / octave_heard).sqrt())
