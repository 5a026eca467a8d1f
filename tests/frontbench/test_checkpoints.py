"""Checkpoints as people save them load, or are refused with the true cause."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
import torch
from huggingface_hub import snapshot_download
from safetensors.torch import load_file, save_file

from frontbase.errors import InputError
from frontbench.backends.pretrained import hub
from frontbench.backends.pretrained.ctc import Ctc
from frontbench.backends.pretrained.whisper import Whisper
from frontbench.data.preparers.demo import record

RATE = 16000
NOISE = np.random.default_rng(0).normal(0, 0.1, RATE).astype(np.float32)
TINY = {
    "hidden_size": 16,
    "num_hidden_layers": 1,
    "num_attention_heads": 2,
    "intermediate_size": 16,
}
TOKENIZER = ["tokenizer*", "vocab.json", "merges.txt", "*_tokens*", "normalizer.json"]
transformers = hub.transformers()


def whisper_folder(folder, without=()):
    patterns = ["*.json", "*.txt", "model.safetensors"]
    source = Path(snapshot_download("openai/whisper-tiny", allow_patterns=patterns))
    folder.mkdir(exist_ok=True)
    for file in source.iterdir():
        if not any(map(file.match, without)):
            (folder / file.name).symlink_to(file)
    return folder


def whisper(folder, language="en"):
    return Whisper(str(folder), language, "cpu", torch.float32)


def ctc(folder, language="en"):
    return Ctc(str(folder), language, "cpu", torch.float32)


def changed(file, **values):
    settings = json.loads(file.read_text())
    file.unlink()
    file.write_text(json.dumps(settings | values))


def test_whisper_without_its_generation_and_feature_configs_hears_the_same(tmp_path):
    speech = record(["good", "morning"], "en-us", np.random.default_rng(0)).astype(np.float32)
    signals = [np.concatenate([speech, np.zeros(30 * RATE, np.float32)])]
    bare = whisper_folder(tmp_path / "bare", ["generation_config.json", "preprocessor*"])
    expected = whisper(whisper_folder(tmp_path / "whole"))(signals, RATE)
    assert "morning" in expected[0]
    changed(bare / "config.json", max_length=None)
    assert whisper(bare, "English")(signals, RATE) == expected
    german = whisper(bare, "de-AT")
    assert (german._prompt["language"], german._model.generation_config.max_length) == ("de", 448)


def test_whisper_without_its_tokenizer_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no tokenizer for the model's 51865 tokens"):
        whisper(whisper_folder(tmp_path, TOKENIZER))


@pytest.mark.parametrize(
    ("file", "values", "message"),
    [
        ("config.json", {"decoder_start_token_id": 50257}, "tokenizer is another model's"),
        ("preprocessor_config.json", {"feature_size": 100}, "has 100 mel bins"),
    ],
)
def test_another_whispers_files_are_refused(tmp_path, file, values, message):
    changed(whisper_folder(tmp_path) / file, **values)
    with pytest.raises(InputError, match=message):
        whisper(tmp_path)


def vocabulary(*letters):
    return {token: n for n, token in enumerate(["<pad>", "<s>", "</s>", "<unk>", "|", *letters])}


def save_tokenizer(folder, tokens, **options):
    (folder / "vocab.json").write_text(json.dumps(tokens))
    transformers.Wav2Vec2CTCTokenizer(folder / "vocab.json", **options).save_pretrained(folder)


def save_ctc(folder, processor=None, **config):
    """A model whose every frame is its sixth token, "a"."""
    convolutions = {"conv_dim": [8] * 7, "num_conv_pos_embedding_groups": 2}
    config = transformers.Wav2Vec2Config(vocab_size=7, **TINY, **convolutions, **config)
    model = transformers.Wav2Vec2ForCTC(config)
    model.lm_head.weight.data.zero_()
    model.lm_head.bias.data = torch.eye(7)[5]
    model.save_pretrained(folder)
    save_tokenizer(processor or folder, vocabulary("a", "b"))
    transformers.Wav2Vec2FeatureExtractor().save_pretrained(processor or folder)
    return model


def test_a_trainers_checkpoint_takes_the_processor_beside_it(tmp_path):
    save_ctc(tmp_path / "checkpoint-500", processor=tmp_path)
    assert ctc(tmp_path / "checkpoint-500")([NOISE], RATE) == ["a"]
    with pytest.raises(InputError, match=r"has no config\.json\. Did you mean .*checkpoint-500"):
        ctc(tmp_path)


def test_weights_of_a_compiled_model_load(tmp_path):
    save_ctc(tmp_path)
    file = tmp_path / "model.safetensors"
    save_file({f"_orig_mod.{k}": v.clone() for k, v in load_file(file).items()}, file)
    assert ctc(tmp_path)([NOISE], RATE) == ["a"]


@pytest.mark.parametrize(
    ("removed", "added", "message"),
    [
        ("vocab.json", {}, "has no tokenizer"),
        ("preprocessor_config.json", {}, "has no preprocessor_config.json"),
        ("model.safetensors", {"pytorch_model.bin": ""}, "only pickled weights"),
        ("model.safetensors", {"adapter_config.json": "{}"}, "PEFT adapter"),
        ("model.safetensors", {"model.bin": ""}, "CTranslate2"),
        ("model.safetensors", {"model.safetensors": "version https://git-lfs"}, "Git LFS"),
    ],
)
def test_the_true_cause_is_named(tmp_path, removed, added, message):
    save_ctc(tmp_path)
    (tmp_path / removed).unlink()
    for name, text in added.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        ctc(tmp_path)


def test_a_file_or_a_missing_folder(tmp_path):
    (tmp_path / "tiny.pt").touch()
    for name, message in (("tiny.pt", "is a file"), ("absent", "no such folder")):
        with pytest.raises(InputError, match=message):
            hub.load("AutoConfig", str(tmp_path / name))


def test_the_language_chooses_the_adapter_and_the_vocabulary(tmp_path):
    model = save_ctc(tmp_path, do_stable_layer_norm=True, adapter_attn_dim=4)
    adapter = {key: own.data for key, own in model._get_adapters().items()}
    save_file(adapter | {"lm_head.bias": torch.eye(7)[6]}, tmp_path / "adapter.deu.safetensors")
    letters = {"eng": "ab", "deu": "äö", "fra": "àé", "srp-latin": "ab", "srp-cyrillic": "ab"}
    save_tokenizer(tmp_path, {k: vocabulary(*v) for k, v in letters.items()}, target_lang="eng")
    heard = [ctc(tmp_path, language)([NOISE], RATE) for language in ("en", "deu", "de")]
    assert heard == [["a"], ["ö"], ["ö"]]
    refusals = {"fr": "adapter.fra.safetensors", "it": "unknown language", "sr": "srp-latin"}
    for language, message in refusals.items():
        with pytest.raises(InputError, match=message):
            ctc(tmp_path, language)


def test_padded_frames_give_no_tokens(tmp_path):
    """This extractor stacks frames in pairs, and pads an odd number of them."""
    torch.manual_seed(0)
    config = transformers.Wav2Vec2BertConfig(vocab_size=7, **TINY)
    transformers.Wav2Vec2BertForCTC(config).save_pretrained(tmp_path)
    save_tokenizer(tmp_path, vocabulary("a", "b"))
    transformers.SeamlessM4TFeatureExtractor().save_pretrained(tmp_path)
    recognizer = ctc(tmp_path)
    for frames in (20, 21, 22):
        samples = NOISE[None, : 400 + 160 * (frames - 1)]
        assert recognizer._tokens(samples).shape == (1, frames // 2)


def test_the_padding_of_a_very_short_signal_gives_no_tokens(tmp_path):
    save_ctc(tmp_path)
    assert ctc(tmp_path)([NOISE[:0], NOISE[:100], NOISE[:800]], RATE) == ["", "", "a"]


def test_a_hub_model_without_safetensors_starts_no_conversion(tmp_path, monkeypatch):
    """The hub is a mock that has no file, and the request is only recorded."""
    from transformers import modeling_utils

    requests = []
    monkeypatch.delenv("DISABLE_SAFETENSORS_CONVERSION", raising=False)
    monkeypatch.setattr(modeling_utils, "is_offline_mode", lambda: False)
    monkeypatch.setattr(modeling_utils, "cached_file", lambda *_, **__: None)
    monkeypatch.setattr(modeling_utils, "auto_conversion", lambda name, **_: requests.append(name))
    options = {"config": save_ctc(tmp_path).config, "local_files_only": True}
    with pytest.raises(
        InputError, match=r"does not appear to have a file named model\.safetensors"
    ):
        hub.load("Wav2Vec2ForCTC", "someone/pickled", use_safetensors=True, **options)
    assert not requests
    assert "DISABLE_SAFETENSORS_CONVERSION" not in os.environ


def test_a_hub_model_has_a_commit_and_a_folder_has_none(tmp_path):
    assert re.fullmatch("[0-9a-f]{40}", hub.revision("openai/whisper-tiny"))
    assert hub.revision(str(tmp_path)) is None
