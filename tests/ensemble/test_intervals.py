"""Confidence intervals, against SciPy's own tests and against noise whose statistics are known."""

import math

import numpy as np
import pytest
from scipy import signal, stats

from modesplit_ensemble.results.verdicts.intervals import difference, estimate
from modesplit_ensemble.results.verdicts.judgement import Verdict

SAMPLES = 20


def red_noise(memory, shape, seed):
    """Series of unit variance whose neighbouring samples have the correlation `memory`."""
    noise = np.random.default_rng(seed).standard_normal((*shape, SAMPLES))
    noise[..., 1:] *= math.sqrt(1 - memory**2)
    return signal.lfilter([1], [1, -memory], noise)


def gap_between(own, other):
    return difference(*(estimate(samples.mean(axis=1), samples) for samples in (own, other)))


def test_replicas_without_series_give_welchs_interval():
    own, other = [3.1, 2.2, 4.0, 3.6], [1.0, 1.3, 0.9]
    gap = difference(estimate(own), estimate(other))
    expected = stats.ttest_ind(own, other, equal_var=False).confidence_interval(0.95)
    assert (gap.mean - gap.half_width, gap.mean + gap.half_width) == pytest.approx(expected)


def test_one_value_has_no_interval():
    assert difference(estimate([1.0]), estimate([2.0])).half_width == math.inf


@pytest.mark.parametrize("replicas", [1, 3])
@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_red_noise_gives_about_one_false_alarm_in_twenty(memory, replicas):
    trials = 400
    gaps = [gap_between(*pair) for pair in red_noise(memory, (trials, 2, replicas), seed=1)]
    alarms = sum(abs(gap.mean) > gap.half_width for gap in gaps)
    assert stats.binomtest(alarms, trials, 0.05, alternative="greater").pvalue > 0.001


def test_the_series_narrow_the_interval_nearly_to_that_of_a_known_variance():
    widths = [gap_between(*pair).half_width for pair in red_noise(0, (100, 2, 2), seed=2)]
    known = stats.norm.ppf(0.975) * math.sqrt(2 / (2 * SAMPLES))
    assert np.median(widths) == pytest.approx(known, rel=0.2)


def test_replicas_that_disagree_are_believed_over_their_quiet_series():
    samples = 0.01 * red_noise(0, (3,), seed=3) + np.array([[1.0], [2.0], [3.0]])
    means = samples.mean(axis=1)
    assert estimate(means, samples) == pytest.approx((means.mean(), stats.sem(means), 2))


@pytest.mark.parametrize(
    ("low", "high", "tolerance", "kind", "words"),
    [
        (-0.0312, 0.02, 0.1, "same", "the same within 3.2%"),
        (0.02, 0.04, 0.1, "same", "the same within 4%"),
        (0.02, 0.04, 0.03, "differs", "differs"),
        (-0.5, -0.05, 0.1, "differs", "differs"),
        (-0.1, 0.1231, 0.1235, "same", "the same within 12.35%"),
        (-math.inf, math.inf, 0.1, "undecided", "too few replicas: about 3 are needed"),
    ],
)
def test_the_verdict_follows_from_the_interval(low, high, tolerance, kind, words):
    verdict = Verdict(0.0 if math.isinf(low) else (low + high) / 2, low, high)
    assert (verdict.kind(tolerance), verdict.words(tolerance)) == (kind, words)


def test_as_many_replicas_as_were_asked_for_usually_decide():
    spread, tolerance = 0.1, 0.1
    needed = Verdict(0.0, -0.3, 0.3, math.sqrt(2) * spread, 2).replicas_needed(tolerance)

    def share_decided(replicas):
        pairs = np.random.default_rng(4).normal(0, spread, (200, 2, replicas))
        gaps = [difference(*map(estimate, pair)) for pair in pairs]
        verdicts = [Verdict(g.mean, g.mean - g.half_width, g.mean + g.half_width) for g in gaps]
        return np.mean([verdict.kind(tolerance) != "undecided" for verdict in verdicts])

    assert share_decided(needed) > 0.95
    assert share_decided(needed // 3) < 0.6
