"""A program written against a release keeps working, and gets the same features."""

import json
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import frontends
import release_record
from frontbench.cli import frontbench
from support import ROOT, call

#: In the names of those whose resampling turns a change of the last bit into other particles.
PARTICLE_FILTER = "-pf"
#: Where two sectors tie within rounding, the processor decides one of a frame's 127 or more votes.
VOTING = "sector-activity"


@pytest.fixture(scope="module")
def promised(release):
    return json.loads((release / "interface.json").read_text())


def test_functions_keep_their_parameters_and_new_ones_are_optional(promised):
    present = release_record.signatures()
    for name, old in promised["signatures"].items():
        new = present[name]
        by_position = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
        assert new[: len(by_position)] == by_position, name
        assert all(parameter in new for parameter in old), name
        added = [parameter for parameter in new if parameter not in old]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


def test_front_ends_keep_their_names_options_and_defaults(promised):
    for name, options in promised["frontends"].items():
        present = frontends.create(name).to_dict()
        assert {option: present[option] for option in options} == options


def test_commands_keep_their_flags_and_require_no_more(promised):
    present = release_record.commands()
    for command, old_flags in promised["commands"].items():
        for flag, old in old_flags.items():
            new = present[command][flag]
            assert new["takes_value"] == old["takes_value"], (command, flag)
            assert set(old["choices"]) <= set(new["choices"]), (command, flag)
        for flag, new in present[command].items():
            assert not new["required"] or old_flags[flag]["required"], (command, flag)


def test_recipes_keep_their_options(promised):
    present = release_record.recipe_options(ROOT)
    for recipe, options in promised["recipes"].items():
        assert options.items() <= present[recipe].items(), recipe


def test_config_files_stay_where_they_were(promised):
    assert [name for name in promised["conf"] if not (ROOT / name).is_file()] == []


@cache
def present_features(key):
    name, _, rate = key.partition(" ")
    if rate:
        return release_record.features(name, sampling_rate=int(rate))
    return release_record.features(ROOT / name)


def assert_kept(key, found, expected):
    assert found.shape == expected.shape, key
    if PARTICLE_FILTER in key:
        assert np.median(np.abs(found - expected)) < 0.02 * expected.std(), key
    elif VOTING in key:
        assert np.mean(np.abs(found - expected) > 1e-6) < 0.003, key
        assert_allclose(found, expected, atol=1 / 126, err_msg=key)
    else:
        assert_allclose(found, expected, atol=1e-3 * expected.std(), rtol=1e-4, err_msg=key)


def test_front_ends_keep_their_features(release):
    for key, expected in np.load(release / "features.npz").items():
        assert_kept(key, present_features(key), expected)


def test_enhanced_audio_streams_and_modules_keep_their_output(later_release):
    for key, expected in np.load(later_release / "outputs.npz").items():
        kind, name, rate, seconds = key.split()
        assert_kept(key, release_record.output(kind, name, int(rate), int(seconds)), expected)


def test_the_version_is_later_than_every_release_and_the_changelog_has_both(release, capsys):
    def number(version):
        return [int(part) for part in version.split(".")]

    assert number(frontends.__version__) > number(release.name)
    headings = (ROOT / "CHANGELOG.md").read_text().splitlines()
    assert {f"## {frontends.__version__}", f"## {release.name}"} <= set(headings)
    call(frontbench, "--version")
    assert capsys.readouterr().out == f"frontbench, version {frontends.__version__}\n"
