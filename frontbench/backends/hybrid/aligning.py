"""Stage 3: the flat-start GMM/HMM, its alignments, and the decoding graph that all systems use."""

import logging
from functools import partial
from pathlib import Path

from frontbase.errors import InputError, some
from frontbench.backends.base import Bench
from frontbench.backends.hybrid.config import HybridConfig
from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm.training import TrainingSet, flat_start, frame_pdfs
from frontbench.backends.hybrid.inputs import InputConfig, Inputs
from frontbench.backends.hybrid.search.decoder import GRAPH, WORDS
from frontbench.backends.hybrid.search.graph import decoding_graph
from frontbench.backends.hybrid.store import LABELS, MODEL, TREE, Store
from frontbench.data import corpus
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import require
from frontbench.engine.workers import Workers
from frontbench.features.cuts import features_job
from frontbench.features.extraction import FEATURES
from frontbench.io.archive import Archive
from frontbench.noise.sets import TRAIN

log = logging.getLogger(__name__)


def make_alignments(bench: Bench[HybridConfig], workers: Workers) -> None:
    store = Store(bench)
    require([store.bench.audio_step(TRAIN)])
    if not (arpa := _language_model(store)).exists():
        raise InputError(f"{arpa}: stage 1 made no such model. Check the config's language_model.")
    step, cuts = store.alignment_features_step(), store.bench.cuts(TRAIN)
    run_jobs("features for alignment", [features_job(step, store.aligner.extractor, cuts)], workers)
    # This job runs here, and hands each pass of alignment to the workers.
    write = partial(_write_alignments, store, workers)
    run_jobs("alignments", [Job(store.alignment_step(), write)])


def graph_job(store: Store, is_low_rate: bool) -> Job:
    return Job(store.graph_step(is_low_rate), partial(_write_graph, store, is_low_rate))


def _language_model(store: Store) -> Path:
    return corpus.corpus_step(store.bench.root).path / f"{store.config.language_model}.arpa"


def _write_alignments(store: Store, workers: Workers, folder: Path) -> None:
    config, frontend = store.config.alignment, store.aligner
    stored = Archive(store.alignment_features_step().path / FEATURES)
    features = Inputs(
        stored, InputConfig().after(frontend.extractor), store.bench.speakers("train")
    )
    data = TrainingSet(features, store.bench.transcripts("train"), store.lexicon(), workers)
    tree, model, alignments = flat_start(
        data, config.monophone, config.tree, config.triphone, store.config.seed
    )
    tree.save(folder / TREE)
    model.save(folder / MODEL)
    FrameLabels(frame_pdfs(alignments, tree), frontend.extractor.frame_shift).save(folder / LABELS)
    log.info("aligned %d of %d training utterances", len(alignments), len(data.transcripts))
    if failed := sorted(data.transcripts.keys() - alignments.keys()):
        (folder / "unaligned.txt").write_text("\n".join([*failed, ""]), encoding="utf-8")
        log.warning(
            "too short for their words, so left out of training: %s. All are listed in %s",
            *(some(failed), store.alignment_step().path / "unaligned.txt"),
        )


def _write_graph(store: Store, is_low_rate: bool, folder: Path) -> None:
    lexicon = store.lexicon()
    graph = decoding_graph(lexicon, _language_model(store), store.tree(), is_low_rate)
    if not graph.write(str(folder / GRAPH)):
        raise OSError(f"{folder / GRAPH}: could not be written")
    symbols = "".join(f"{word} {index}\n" for word, index in lexicon.word_ids.items())
    (folder / WORDS).write_text(symbols, encoding="utf-8")
    log.info("HCLG has %d states", graph.num_states)
