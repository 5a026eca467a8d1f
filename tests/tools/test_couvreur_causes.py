import numpy as np
from couvreur_causes import chosen_by, share_of_gain
from numpy.testing import assert_allclose

from frontbench.backends.base import Hypothesis
from frontbench.backends.hybrid.receivers import fewest_errors
from frontbench.scoring.errors import Errors


def substitutions(*counts):
    none = np.zeros(len(counts), int)
    return Errors(none + 10, none, none, np.array(counts))


def test_the_oracle_keeps_each_utterances_best_hypothesis():
    said = {"a": ["one", "two"], "b": ["three"]}
    heard = [{"a": "one", "b": "three"}, {"a": "one two", "b": "three three"}]
    rivals = [{key: Hypothesis(text.split(), True) for key, text in own.items()} for own in heard]
    assert {key: own.words for key, own in fewest_errors(said, rivals).items()} == said


def test_vectors_chosen_on_one_set_are_scored_on_the_other():
    judges = [substitutions(0, 3, 2), substitutions(1, 3, 2), substitutions(1, 2, 2)]
    scores = [substitutions(1, 2, 3), substitutions(4, 5, 6), substitutions(7, 8, 9)]
    assert chosen_by(judges, scores).errors.tolist() == [1, 8, 6]


def test_a_method_a_quarter_of_the_way_to_the_oracle_has_that_share_of_its_gain():
    baseline, method, oracle = substitutions(9, 8), substitutions(7, 7), substitutions(1, 4)
    assert_allclose(share_of_gain(method, baseline, oracle), 25)
