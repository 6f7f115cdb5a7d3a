"""Properties of the scheduler and the pace, against sets of exact fractions."""

from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modesplit.configuration.resolved_run import resolve_run
from modesplit.configuration.timeline import MEANS, RECORDS, SERIES
from modesplit.driver.step_lengths import make_pace
from modesplit.settings import Settings, Time
from modesplit.stepping.clock import TICKS_PER_SECOND, to_seconds, to_ticks
from modesplit.stepping.scheduler import Process, Scheduler, timetable

hundredths = st.integers(5, 400).map(lambda count: Fraction(count, 100))
schedules = hundredths | st.lists(hundredths, max_size=5)


def as_floats(schedule):
    return list(map(float, schedule)) if isinstance(schedule, list) else float(schedule)


def turns(schedule, end):
    if not isinstance(schedule, list):
        schedule = [n * schedule for n in range(1, end // schedule + 1)]
    return sorted({time for time in schedule if time <= end})


def calls_until_the_end(processes, end):
    scheduler, calls = Scheduler(processes, to_ticks(end)), []
    while not scheduler.finished:
        calls += [(scheduler.now, call) for call in scheduler.arrive()]
    return calls


@given(st.lists(schedules, max_size=4), hundredths)
def test_each_process_has_exactly_its_turns_in_the_order_given(wanted, end):
    processes = [Process(str(n), timetable(as_floats(each))) for n, each in enumerate(wanted)]
    had = [(now, int(call.process.name)) for now, call in calls_until_the_end(processes, end)]
    due = [(time, n) for n, each in enumerate(wanted) for time in turns(each, end)]
    assert had == [(time * TICKS_PER_SECOND, n) for time, n in sorted(due)]


@given(schedules, st.integers(1, 7), hundredths)
def test_substeps_tile_the_run(schedule, substeps, end):
    process = Process("inner", timetable(as_floats(schedule)), at_end=True, substeps=substeps)
    calls = [call for _, call in calls_until_the_end([process], end)]
    edges = [0, *(call.stop for call in calls)]
    assert [call.start for call in calls] == edges[:-1]
    outer = sorted({0, *turns(schedule, end), end})
    inner = [a + (b - a) * n / substeps for a, b in pairwise(outer) for n in range(substeps)]
    assert edges == [int(time * TICKS_PER_SECOND) for time in [*inner, end]]


@given(st.integers(2, 60), st.integers(1, 9), st.sampled_from([1e-3, 1, 86400, 3e9]))
def test_rounded_intervals_meet_where_their_exact_values_do(parts, wholes, scale):
    processes = [Process("a", timetable(scale / parts)), Process("b", timetable(scale))]
    times = {now for now, _ in calls_until_the_end(processes, wholes * scale)}
    assert len(times) == parts * wholes


@given(schedules, schedules, schedules, hundredths, hundredths)
def test_the_steps_are_the_fewest_that_honour_every_event(records, means, series, dt, end):
    wanted = {RECORDS: records, MEANS: means, SERIES: series}
    output = {key.removeprefix("output."): as_floats(each) for key, each in wanted.items()}
    settings = Settings(time={"dt": float(dt), "end": float(end)}, output=output)
    timeline = resolve_run(settings).timeline
    times = {key: sorted({0, *turns(each, end), end}) for key, each in wanted.items()}
    assert timeline.times == {key: as_floats(each) for key, each in times.items()}
    gaps = [b - a for a, b in pairwise(sorted(set().union(*times.values())))]
    counts = [-(-gap // dt) for gap in gaps]
    assert timeline.steps == sum(counts)
    assert timeline.longest_step == float(max(g / n for g, n in zip(gaps, counts, strict=True)))


def paced(rates, targets, **time):
    """Each step, with the latest rate and the limit. Every review meets the next rate."""
    pace, rates = make_pace(Time(courant=1, end=targets[-1], **time)), list(rates)
    steps, rate = [], None
    for target in map(to_ticks, targets):
        pace.aim(target)
        while pace.taken < pace.count:
            if pace.review_in <= 0:
                rate = rates.pop(0) if rates else rate
                assert not pace.review(rate, 0.0)
            steps.append((pace.dt, rate, pace.limit))
            pace.taken, pace.review_in = pace.taken + 1, pace.review_in - 1
        assert pace.now == target
    return steps


@given(
    st.lists(st.floats(0, 50), min_size=1, max_size=40),
    st.lists(st.integers(1, 20), min_size=1, max_size=5, unique=True).map(sorted),
)
def test_adaptive_steps_obey_every_rate_and_land_without_a_sliver(rates, targets):
    steps = paced(rates, targets, dt=0.5)
    assert sum(dt for dt, _, _ in steps) == pytest.approx(targets[-1], rel=1e-12)
    lowest_limit = min(limit for _, _, limit in steps)
    for dt, rate, _ in steps:
        assert dt * max(rate, 1 / 0.5) <= 1 + 1e-8
        assert dt >= lowest_limit / 2
    for (_, _, before), (_, _, after) in pairwise(steps):
        assert after <= 1.25 * before * (1 + 1e-12)


def test_the_step_shrinks_at_once_and_recovers_by_bounded_factors():
    steps = [dt for dt, _, _ in paced([1, 100, 1], [200], dt=1)]
    ratios = [after / before for before, after in pairwise(steps)]
    assert min(ratios) < 0.01
    assert max(ratios) <= 1.25
    assert steps[-1] == pytest.approx(1, rel=0.01)


def test_a_rate_that_wavers_changes_the_step_once():
    steps = paced([10, 10.2, 9.8] * 40, [100], dt=1)
    assert len({dt for dt, _, _ in steps}) == 2


def test_equal_parts_are_the_nearest_floats():
    assert to_seconds(to_ticks(0.3), 3) == 0.1 != 0.3 / 3
