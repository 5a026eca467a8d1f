"""Noise-robust front-ends for speech recognition, as Lhotse feature extractors.

Importing this package registers every extractor with Lhotse::

    import frontends

    extractor = frontends.create("robust-v2", output="fbank", num_filters=80)
    cuts.compute_and_store_features(extractor, "feats", num_jobs=4)

    cleaned = frontends.enhancer("robust-v2").enhance(samples, 16000)

The names in ``__all__`` are the public interface. Sub-modules are internal.
"""

from frontbase import __version__
from frontbase.errors import InputError
from frontends import baselines, couvreur, faubel, ganapathy, lathoud, robust, stouten  # noqa: F401
from frontends.enhancers import array, neural  # noqa: F401
from frontends.enhancers.base import Enhancer
from frontends.enhancers.lookup import enhancer
from frontends.extractor import Frontend
from frontends.projection import Projection
from frontends.registry import create, names, presets, register
from frontends.transform import Enhance

__all__ = [
    "Enhance",
    "Enhancer",
    "Frontend",
    "InputError",
    "Projection",
    "__version__",
    "create",
    "enhancer",
    "names",
    "presets",
    "register",
]
