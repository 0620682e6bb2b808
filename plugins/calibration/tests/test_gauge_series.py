"""Directions and zeros of vacuum and compound gauges, and the hysteresis of a class."""

import pytest
from gauge_jobs import calibration, with_errors
from helpers import approx, seeded, write
from hypothesis import given
from hypothesis import strategies as st

KNOWN = {"repeatability": "1 Pa", "each_direction": True}


def subtracted(pressures, errors, **columns):
    return calibration(with_errors(pressures, errors, **columns), zero="subtract", **KNOWN).run()


def errors_of(result):
    return [list(result["g"].tables[way]["error"].value) for way in ("falling", "rising")]


def near(*lists):
    return [approx(errors, abs=1e-6) for errors in lists]


@pytest.mark.parametrize("words", [("up", "down"), ("down", "up"), None])
def test_a_vacuum_gauge_sets_out_from_zero_whatever_its_series_are_called(words):
    columns = {"direction": [words[0]] * 3 + [words[1]] * 3} if words else {}
    result = subtracted([0, -400, -800, -800, -400, 0], [1, 2, 3, 3, -2, -4], **columns)
    assert errors_of(result) == near([2, 1, 0], [2, -3, -5])
    assert any("more vacuum" in note for note in result["g"].notes) == (words == ("up", "down"))
    assert not result.warnings


def test_a_first_zero_that_is_called_up_turns_no_series():
    direction = ["up", "down", "down", "up", "up", "up"]
    result = subtracted([0, -400, -800, -800, -400, 0], [1, 2, 3, 3, -2, -4], direction=direction)
    assert list(result["g"].readings["direction"]) == direction
    assert result["g"].tables["falling"]["error"].value == approx([2, 1])


def test_a_compound_gauge_may_go_up_on_either_side():
    pressures, errors = (
        [0, 500, 1000, 500, 0, 0, -400, -800, -400, 0],
        [0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
    )
    in_pressure = ["up"] * 3 + ["down"] * 5 + ["up"] * 2
    from_zero = (["up"] * 3 + ["down"] * 2) * 2
    plain, meant = (subtracted(pressures, errors, direction=d) for d in (in_pressure, from_zero))
    assert errors_of(meant) == near(*errors_of(plain))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_compound_gauge_is_not_zeroed_by_its_closing_reading(sign):
    pressures = [sign * p for p in (0, 1000, 2000, 1000, 0, -400, -800, -400, 0)]
    result = subtracted(pressures, [1, 1, 1, 5, 7, 7, 1, -3, -5])
    ways = [result["g"].tables["series"][way][::sign][1] for way in ("falling", "rising")]
    assert ways[::sign] == approx([6, -4])
    assert not result.warnings


@seeded(20)
@given(st.lists(st.integers(-9, 9), min_size=2, max_size=3), st.sampled_from([1, -1]))
def test_each_cycle_of_a_compound_gauge_loses_its_own_offset(offsets, sign):
    cycle = [sign * p for p in (0, 1000, 2000, 1000, 0, -400, -800, -400)]
    errors = [offset for offset in offsets for _ in cycle]
    result = subtracted([*cycle * len(offsets), 0], [*errors, offsets[-1]])
    assert result["g"].points["error"].value == approx([0] * 5, abs=1e-6)


@pytest.mark.parametrize("pressures", [[500, 1000, 500, 0], [-800, -400, 0, 0, -400, -800]])
def test_a_series_with_no_zero_before_it_is_a_doubt(pressures):
    result = subtracted(pressures, [0] * len(pressures))
    assert "zero-read-afterwards" in [finding.code for finding in result.findings]


def of_class(errors, accuracy_class="1", **keys):
    """Of 1000 Pa, so that class 1 permits 10 Pa."""
    pressures = [0, 500, 1000, 1000, 500, 0] * (len(errors) // 2)
    by_row = [
        e
        for up, down in zip(errors[::2], errors[1::2], strict=True)
        for e in (0, up, 0, 0, down, 0)
    ]
    keys |= {"accuracy_class": accuracy_class, "span": {"high": "1000 Pa"}, "repeatability": "1 Pa"}
    return calibration(with_errors(pressures, by_row), u="0.1 Pa", **keys).run()


@pytest.mark.parametrize(
    ("errors", "keys", "verdict"),
    [
        ([-8, 8], {}, "fail"),
        ([-8, 8], {"judge": "mean"}, "fail"),
        ([-8, 8], {"decision_rule": "four-way"}, "fail"),
        ([-5, 5], {}, "pass"),
        ([-6, 6, -2, 2], {}, "fail"),
        ([-6, 6, -2, 2], {"judge": "mean"}, "pass"),
        ([-8, 8], {"accuracy_class": "1A"}, "pass"),
    ],
)
def test_a_class_limits_the_hysteresis(errors, keys, verdict):
    stage = of_class(errors, **keys)["g"]
    assert stage.conformity.verdict == stage.verdicts[1].at(0.0) == verdict
    assert any("hysteresis is beyond" in note for note in stage.notes) == (verdict == "fail")
    assert ("hysteresis" in stage.conformity.rule) == ("accuracy_class" not in keys)
    if verdict == "fail":
        assert stage.points["hysteresis"][1] == approx(errors[1] - errors[0])


def test_a_known_hysteresis_beyond_the_class_is_a_doubt():
    (finding,) = of_class([0, 0], hysteresis="16 Pa").findings
    assert (finding.code, finding.doubt) == ("known-hysteresis-beyond-class", True)


@pytest.mark.parametrize("ways", [("up", "down"), ("down", "up")])
@pytest.mark.parametrize("closing", ["", "0,-3,\n"])
def test_a_vacuum_sheet_sets_out_from_zero_whatever_its_series_are_called(tmp_path, ways, closing):
    lines = "reference.reading [Pa],M1 [Pa],M2 [Pa]\n0,1,-3\n-400,-398,-402\n-800,-797,-797\n"
    sheet = str(write(tmp_path / "t.csv", lines + closing))
    points = {"file": sheet, "series": dict(zip(("M1", "M2"), ways, strict=True))}
    stage = calibration(points, zero="subtract", **KNOWN).run()["g"]
    assert stage.tables["falling"]["error"].value == approx([2, 1, 0], abs=1e-6)
    assert stage.tables["series"]["zero_error"][0] == approx(4)


def test_a_sheet_from_the_deepest_vacuum_rises_as_it_says(tmp_path):
    lines = "reference.reading [Pa],M1 [Pa],M2 [Pa]\n-800,-797,-797\n-400,-402,-398\n0,-3,1\n"
    points = {"file": str(write(tmp_path / "t.csv", lines)), "series": {"M1": "up", "M2": "down"}}
    kept = calibration(points, zero_error="1 Pa", **KNOWN).run()
    assert errors_of(kept) == near([3, 2, 1], [3, -2, -3])
    assert not kept.warnings
    assert any("more vacuum" in text for text in calibration(points, zero="subtract").check())
