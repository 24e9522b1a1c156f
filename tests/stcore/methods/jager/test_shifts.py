import numpy as np
import pytest

from stcore.methods.jager.shifts import ShiftRules, auxiliary_functions, find_axis_shifts, fired_rules
from stcore.methods.step_operators import step_operators
from stcore.results import Outlines, ShiftKind
from tests.support.measured import measurements_of, stretches

# As printed in the paper: the rule, Nτ, Mτ, then the function, FT and DT of each condition.
TABLE = [
    (1, 300, 50, [("st", 5.4, 100)]),
    (2, 150, 75, [("st", 8.1, 80), ("r", 22.5, 300)]),
    (3, 150, 75, [("st", 13.5, 100), ("r", 90.0, 900)]),
    (4, 150, 75, [("st", 9.0, 100), ("p", 90.0, 400)]),
    (5, 150, 75, [("st", 15.7, 100), ("an", 9, 45)]),
    (6, 150, 75, [("st", 13.5, 100), ("r", 45.0, 600), ("p", 90.0, 400)]),
    (7, 90, 75, [("st", 11.3, 150), ("r", 75.0, 700), ("p", 75.0, 500)]),
]


def test_the_three_operators():
    # At k = 4 with N = 3 and M = 3: b = 2 from samples 0 to 2, and a = 20 from samples 6 to 8.
    steps = step_operators(np.array([[0], [0], [6], [99], [99], [99], [17], [20], [23]]), 3, 3)
    assert (steps.step[4, 0], steps.unevenness[4, 0]) == pytest.approx((18, 8 / 3))
    assert np.isnan(np.delete(steps.step, 4)).all()


def test_an_interval_needs_half_of_its_samples():
    values = np.array([1, 1, np.nan, np.nan, 0, 5, 5, 5, 5], float)[:, None]
    assert step_operators(values, 4, 1).step[4, 0] == 4
    values[1] = np.nan
    assert np.isnan(step_operators(values, 4, 1).step[4, 0])


def fires(rule, interval_s, separation_s, sizes):
    """Apply a rule to functions just long enough for it, each with its (unevenness, step)."""
    length, between = interval_s // 5, separation_s // 5 // 2 * 2 + 1
    functions = {}
    for name in ("st", "r", "p", "an"):
        unevenness, step = sizes.get(name, (0, 0))
        side = np.resize([unevenness, -unevenness], length)
        functions[name] = np.concatenate([side, np.full(between, 1e5), side + step])[:, None]
    return np.flatnonzero(fired_rules(functions, ShiftRules())[rule - 1]).tolist() == [length + between // 2]


@pytest.mark.parametrize(("rule", "interval_s", "separation_s", "conditions"), TABLE)
def test_each_rule_of_table_1_needs_all_of_its_conditions(rule, interval_s, separation_s, conditions):
    passing = {name: (flat - 0.01, -step - 0.01) for name, flat, step in conditions}
    assert fires(rule, interval_s, separation_s, passing)
    assert not fires(rule, interval_s - 10, separation_s, passing)
    assert not fires(rule, interval_s, separation_s + 10, passing)
    for name, flat, step in conditions:
        assert not fires(rule, interval_s, separation_s, passing | {name: (flat + 0.01, step + 0.01)})
        assert not fires(rule, interval_s, separation_s, passing | {name: (flat - 0.01, step - 0.01)})


@pytest.mark.parametrize(("steps_uv", "expected"), [((160, -150), True), ((160, -130), False)])
def test_the_steps_of_the_r_amplitudes_add_up_over_the_leads(steps_uv, expected):
    after = np.arange(100)[:, None] >= 50
    functions = {"st": after * [90, 0], "r": after * steps_uv, "p": after * [0, 0], "an": after * [0]}
    assert fired_rules(functions, ShiftRules())[1].any() == expected


@pytest.mark.parametrize(("steps_uv", "expected"), [((210, -200), True), ((210, -180), False)])
def test_the_steps_of_the_projections_add_up_over_the_leads(steps_uv, expected):
    after = np.arange(100)[:, None] >= 50
    functions = {"st": after * [110, 0], "r": after * [0, 0], "p": after * steps_uv, "an": after * [0]}
    assert fired_rules(functions, ShiftRules())[3].any() == expected


def test_the_angle_is_that_of_the_first_two_leads_and_does_not_jump_at_180_degrees():
    features = np.zeros((2, 3, 2))
    features[..., 1] = [[-100, 100, 7], [-100, -100, 7]]
    assert auxiliary_functions(features, 1)["an"].ravel().tolist() == [135, 225]
    assert np.isnan(auxiliary_functions(features[:, :1], 1)["an"]).all()


def test_the_auxiliary_functions_are_smoothed_over_seven_samples():
    features = np.zeros((21, 1, 2))
    features[10] = 70
    assert auxiliary_functions(features, ShiftRules().smoothing)["r"][6:15, 0].tolist() == [0, *[10] * 7, 0]


def test_rules_that_fire_together_are_one_shift_and_none_is_found_across_a_gap():
    level_uv = stretches((600, 0), (600, -160))
    outlines = Outlines(5, (np.arange(240) >= 120)[:, None, None] * np.full((1, 1, 2), 1000.0))
    (shift,) = find_axis_shifts(measurements_of(level_uv, outlines=outlines), ShiftRules())
    assert (shift.time_s, shift.kind, shift.step_uv) == (pytest.approx(600, abs=5), ShiftKind.AXIS, (-160,))
    assert (
        find_axis_shifts(measurements_of(level_uv, outlines=outlines, segment=level_uv < 0), ShiftRules())
        == ()
    )
