"""Targets, and the page for systems that skip conditions."""

from dataclasses import replace

import pytest
from scored import CLEAN, HISS, HUM, counts, results, system

from frontbench.io.csvfile import read_csv
from frontbench.report import page
from frontbench.report.targets import reductions_table, targets_table
from frontbench.scoring.bootstrap import Estimate
from frontbench.scoring.selection import Selector
from frontbench.scoring.targets import Target

TARGET = Target(title="Fewer", system="ours", baselines=("none", "rival"))
#: Every unit has the same errors, so that an interval has no width.
ERRORS = {"none": (1, 8, 2), "rival": (1, 4, 4), "ours": (1, 2, 1)}


def measured(**fields):
    errors = {name: [counts([each] * 12) for each in row] for name, row in ERRORS.items()}
    return results(errors, (CLEAN, HISS, HUM), **fields)


@pytest.mark.parametrize(
    ("options", "reduction", "verdict"),
    [
        ({"reduction": 55}, (60, 56, 64), "met"),
        ({"reduction": 55}, (60, 50, 70), "met, within the interval"),
        ({"reduction": 55}, (50, 40, 60), "missed, within the interval"),
        ({"reduction": 55}, (50, 46, 54), "missed"),
        ({}, (0, 0, 0), "missed, within the interval"),
        ({"harmless": True}, (-9, -20, 1), "met"),
        ({"harmless": True}, (-9, -20, -1), "missed"),
    ],
)
def test_a_verdict_says_whether_the_interval_settles_it(options, reduction, verdict):
    assert replace(TARGET, **options).verdict(Estimate(*reduction)) == verdict


def test_a_target_pools_its_conditions_and_is_judged_against_the_closest_baseline():
    noisy = replace(TARGET, within=Selector(condition="*dB"), reduction=65)
    hum = replace(TARGET, within=Selector(condition="hum*"))
    first, second = targets_table([measured(targets=[noisy, hum])]).rows
    assert first[2:7] == ["rival", "missed", "2", "40.0 to 15.0", "62.5 (62.5 to 62.5)"]
    assert second[2:7] == ["none", "met", "1", "20.0 to 10.0", "50.0 (50.0 to 50.0)"]


def test_a_gain_that_is_all_in_repetition_loops_misses_a_target_without_them():
    calm = dict.fromkeys(measured().cells, counts([1] * 12))
    targets = [TARGET, replace(TARGET, without_loops=True)]
    rows = targets_table([measured(targets=targets, without_loops=calm)]).rows
    assert [row[3] for row in rows] == ["met", "missed, within the interval"]


def test_a_page_leaves_out_what_was_not_run(tmp_path):
    whole = measured(targets=[TARGET])
    skipped = [system("rival")._replace(condition=HUM.name)]
    skipped.append(system("none")._replace(condition=CLEAN.name))
    sparse = replace(whole, cells={c: own for c, own in whole.cells.items() if c not in skipped})
    rows = reductions_table(sparse, system("ours"), TARGET.baselines).rows
    assert [[cell.split()[0] for cell in row[1::2]] for row in rows] == [
        ["-", "0.0"],
        ["75.0", "50.0"],
        ["50.0", "-"],
    ]
    assert targets_table([sparse]).rows[0][4:6] == ["1", "40.0 to 20.0"]
    page.write_report([replace(sparse, targets=())], [], [], tmp_path)
    assert "| hum_0dB | 20.0 | - | ↓ 10.0 |" in " ".join(
        (tmp_path / "RESULTS.md").read_text().split()
    )
    assert len(read_csv(tmp_path / "results.csv")) == 7
