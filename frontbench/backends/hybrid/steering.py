"""``subband-ica`` without a model of its own, which the experiment's plain network then steers.

Its features depend on that network, so they are computed while decoding, and not stored.
"""

from collections.abc import Sequence

import numpy as np

from frontbase.errors import InputError, blame
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.nnet.dnn import DnnModel
from frontbench.backends.hybrid.nnet.export import export_model, is_exportable
from frontbench.backends.hybrid.store import Store
from frontbench.backends.hybrid.training import load_model
from frontbench.backends.systems import System
from frontbench.features.cuts import set_features
from frontbench.noise.sets import DataSet
from frontends.couvreur.extractor import SubbandIca
from frontends.cuts import load_samples


def check(store: Store, system: System) -> None:
    config, plain = store.config, store.trained(system).frontend
    inputs = Inputs({}, config.input.after(plain.extractor), {})
    is_one_network = (system.backend, system.passes) == ("dnn", 1) and not store.is_low_rate(system)
    is_plain = config.input.projection == "none" and is_exportable(plain.extractor, inputs)
    with blame(system.frontend.label):
        if not (is_one_network and is_plain):
            raise InputError(
                "is steered by a one-pass dnn on plain-mfcc or plain-fbank, without a TDNN, "
                "projection or speaker normalisation. Add plain-mfcc to the front-ends and use "
                "such a network, or give a YAML file with a 'model' or with 'steered: false'."
            )
        analysis = plain.extractor.config.analysis
        system.frontend.extractor.config.check_analysis(analysis, plain.label, "Change that one")


def with_network(store: Store, system: System, extractor: SubbandIca) -> SubbandIca:
    """The network is exported afresh, since the file in an older folder lacks the priors."""
    plain, network = store.trained(system).frontend.extractor, load_model(store, system)
    assert isinstance(network, DnnModel)
    config = store.config.input.after(plain)
    return extractor.with_model(export_model(network, store.tree(), plain, config))


def inputs(store: Store, system: System, data: DataSet, keys: Sequence[str]) -> Inputs:
    extractor = with_network(store, system, system.frontend.extractor)
    cuts = {cut.id: cut for cut in store.bench.cuts(data)}
    features: dict[str, np.ndarray] = {}
    for key in keys:
        with blame(f"utterance {key}"):
            samples = load_samples(cuts[key])
            features[key] = set_features(extractor, samples, store.config.sampling_rate)
    return Inputs(features, store.config.input.after(extractor), {})
