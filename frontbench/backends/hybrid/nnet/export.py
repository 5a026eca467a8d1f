"""A trained network in the form that ``subband-ica`` takes."""

import numpy as np
from lhotse.features.base import FeatureExtractor

from frontbench.backends.hybrid.inputs import InputConfig, Inputs
from frontbench.backends.hybrid.nnet.dnn import DnnModel
from frontbench.backends.hybrid.tree import Tree
from frontends.couvreur.model import SubbandModel


def is_exportable(extractor: FeatureExtractor, inputs: Inputs) -> bool:
    """Whether the network's input follows from one utterance's log sub-band energies alone."""
    if extractor.name not in ("plain-fbank", "plain-mfcc"):
        return False
    config, own = inputs.config, extractor.config
    trained = config.splice or inputs.projection or inputs.transforms
    # Deltas are taken after normalising, so the two cannot be swapped.
    swapped = own.deltas and config.normalize != "none"
    return not (own.use_fft_mag or trained or swapped or config.normalize_by == "speaker")


def export_model(
    model: DnnModel, tree: Tree, extractor: FeatureExtractor, config: InputConfig
) -> SubbandModel:
    own, width = extractor.config, len(model.offsets)
    state = [value.cpu().numpy() for value in model.network.state_dict().values()]
    layers = [
        np.vstack([bias, weight.T]) for weight, bias in zip(state[::2], state[1::2], strict=True)
    ]
    layers[0][1:] /= np.tile(model.deviation, width)[:, None]
    layers[0][0] -= np.tile(model.mean, width) @ layers[0][1:]
    phones = np.zeros((tree.num_pdfs, len(tree.table)), dtype=np.float32)
    for phone, pdfs in enumerate(tree.table):
        phones[np.unique(pdfs), phone] = 1
    basis = np.eye(own.num_filters, dtype=np.float32)
    return SubbandModel(
        analysis=own.analysis,
        normalize=config.normalize if own.normalize == "none" else own.normalize,
        deltas=config.deltas or own.deltas,
        delta_energy=config.delta_energy,
        basis=own.to_output(basis) if extractor.name == "plain-mfcc" else basis,
        offsets=model.offsets,
        phones=phones,
        layers=[np.ascontiguousarray(layer) for layer in layers],
        priors=np.exp(model.log_priors) @ phones,
    )
