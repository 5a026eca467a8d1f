"""What the contract suite needs to know about particular front-ends and options."""

import frontends

#: For each option that is not a flag or a choice, a value other than the default, or a function
#: that makes one. A new option fails the suite until it is listed.
OTHER_VALUES = {
    "sampling_rate": 8000,
    "frame_shift": 0.0125,
    "deltas": 1,
    "frame_length": 0.03,
    "preemph_coeff": 0.5,
    "num_filters": 20,
    "low_freq": 200,
    "high_freq": 3000,
    "num_ceps": 10,
    "cepstral_lifter": 0,
    "block_length": 0.25,
    "histogram_bins": 32,
    "em_iterations": 1,
    "epsilon": 0.2,
}

#: Settings without which an option does nothing, by option or by (name, option).
REQUIRES = {}


def create(name, **options):
    return frontends.create(name, **options)


def audio_for(name, samples):
    """(N,) samples with as many channels as the front-end takes."""
    return samples
