"""./run.sh paper NAME chooses a recipe, says which, and refuses mistakes."""

import pytest

from support import recipe_commands, run_script
from tones import write

CORPORA = {
    "licensed": "lists/a.list",
    "libri": "LibriSpeech/train-clean-5/1/2/1-2.trans.txt",
    "an4": "etc/an4_train.transcription",
    "digits": "recordings/7_theo_0.wav",
    "av": "session08/seq11-1p-0100/a.wav",
    "rats": "docs/fileset_info.tab",
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpora")
    for name, file in CORPORA.items():
        write(folder / name / file, "")
    return folder


def paper(arguments, home):
    return run_script("paper", *arguments.split(), "--dry-run", cwd=home)


@pytest.mark.parametrize(
    ("arguments", "recipe", "is_stand_in"),
    [
        ("lathoud", "fsdd", True),
        ("lathoud --corpus-dir digits", "fsdd --corpus-dir digits", True),
        ("lathoud --corpus-dir licensed", "ogi_numbers --corpus-dir licensed", False),
        ("lathoud --corpus-dir licensed --stand-in", "fsdd --corpus-dir licensed", True),
        ("lathoud --table 1", "av16_3 --simulate", True),
        ("lathoud --corpus-dir av", "av16_3 --corpus-dir av", False),
        ("Stouten --nj=2 --redo", "libri_aurora --paper stouten --nj 2 --redo", True),
        ("stouten --corpus-dir=licensed", "aurora4 --paper stouten --corpus-dir licensed", False),
        ("faubel --corpus-dir libri", "libri_aurora --paper faubel --corpus-dir libri", True),
        ("faubel --corpus-dir licensed", "mc_wsj_av --corpus-dir licensed", False),
        ("couvreur --table 2 --corpus-dir an4", "an4 --task two_mic --corpus-dir an4", True),
        ("couvreur --corpus-dir licensed", "aurora2 --corpus-dir licensed", False),
        ("ganapathy", "libri_aurora --paper ganapathy", True),
        ("ganapathy --table 2 --corpus-dir digits", "lid --corpus-dir digits", True),
        ("ganapathy --corpus-dir rats", "lid --rats-dir rats", False),
        ("ganapathy --rats-dir licensed", "lid --rats-dir licensed", False),
    ],
)
def test_it_says_what_it_runs_and_for_how_long(home, arguments, recipe, is_stand_in):
    result = paper(arguments, home)
    corpus, time, *_, last = result.stderr.splitlines()
    assert (result.returncode, last) == (0, f"The recipe: ./run.sh {recipe}")
    assert ("a stand-in for" in corpus) == is_stand_in
    assert "of one core" in time


@pytest.mark.parametrize(
    ("arguments", "same"),
    [
        ("faubel --stage 2 --seed 3", "libri_aurora --paper faubel --stage 2 --seed 3"),
        (
            "stouten --corpus-dir licensed --wsj0-dir an4",
            "aurora4 --paper stouten --corpus-dir licensed --wsj0-dir an4",
        ),
    ],
)
def test_it_does_what_the_recipe_does(home, arguments, same):
    recipe, *options = same.split()
    commands = recipe_commands("paper", arguments.split(), home)
    assert commands == recipe_commands(recipe, options, home)
    configs = [word for word in commands[-1] if word.startswith("--config=")]
    assert configs
    assert all(options[1] in config.split("/conf/")[-1] for config in configs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mbfe", "no paper called 'mbfe'. Give lathoud, stouten"),
        ("--nj 2 stouten", "name comes first"),
        ("stouten faubel", "Give one paper"),
        ("lathoud 1", "--table N"),
        ("stouten --table 2", "--table takes 1 for stouten"),
        ("ganapathy --table files.csv", "--table takes 1 or 2"),
        ("lathoud --table", "--table needs a value"),
        ("stouten --corpus-dir absent", "no folder 'absent'"),
        ("stouten --wsj0-dir licensed", "--wsj0-dir is for Aurora-4"),
        ("stouten --corpus-dir licensed --text-dir none", "add --stand-in"),
        ("stouten --rats-dir rats", "ganapathy's table 2"),
        ("stouten --paper faubel", "another run"),
        ("couvreur --stages 1", "unknown option '--stages'"),
        ("ganapathy --table 2", "no corpus to download"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_announced(home, arguments, message):
    result = paper(arguments, home)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 2
    assert message in line


@pytest.mark.parametrize("arguments", ["paper", "stouten", "--paper stouten"])
def test_other_spellings_lead_to_the_command(arguments):
    result = run_script(*arguments.split())
    assert result.returncode == 2
    assert "./run.sh paper " in result.stderr


@pytest.mark.parametrize("task", ["dev", "aurora", "two_mic", "two_pass"])
def test_a_released_an4_recipe_runs_its_task_in_its_own_folder(home, task):
    *_, prepared, staged = recipe_commands(f"an4_{task}", [], home)
    assert staged == recipe_commands("an4", ["--task", task], home)[-1]
    assert staged[staged.index("--exp-dir") + 1].endswith(f"/exp/an4_{task}")
    assert any(word.endswith(f"/conf/an4_{task}.yaml") for word in staged)
    assert ("8000" in prepared) == (task == "two_mic")


def test_the_help_lists_the_papers_and_then_a_recipes_options():
    assert "MC-WSJ-AV" in run_script("paper", "--help").stdout
    text = run_script("paper", "ganapathy", "--help").stdout
    assert "give --table 2" in text
    assert "--text-dir DIR" in text
