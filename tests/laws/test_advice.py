"""Whoever does what a message says gets the truth, or a further refusal."""

import re
import tomllib

import numpy as np
import pytest
from helpers import approx, job, refusal, seeded
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from sheets import GAUGE, errors_in_bar, lab_job, save, sheet_job

import pbcore

PRESSURES = [0, 400, 800, 1200, 1600]
KEY = re.compile(r'\b(?!keep_rows)\w+ = (?:\{.*?\}|\[(?:"[^"]*"|[^]])*\]|".*?"|true)')
FAULTS = ["grouped", "no unit", "mean column", "mean row", "void row", "title", "transposed"]


def laid_out(faults, ways, errors, mean_heading):
    def shown(number):
        text = f"{number:,g}" if "grouped" in faults else f"{number:g}"
        return text.translate(str.maketrans(",.", ".,"))

    unit = "" if "no unit" in faults else " [mbar]"
    names = [f"M{number + 1}{unit}" for number in range(len(ways))]
    rows = [["reference.reading [mbar]", *names, mean_heading + unit, "remarks"]]
    for pressure, row in zip(PRESSURES, errors.T, strict=True):
        readings = pressure + row
        rows.append([*map(shown, [pressure, *readings, round(readings.mean(), 1)]), ""])
    if "void row" in faults:
        rows.insert(3, ["400", *["450"] * (len(ways) + 1), "hylätty"])
    if "mean row" in faults:
        rows.append(["800", *map(shown, 800 + errors.mean(axis=1).round()), "800", "Mean"])
    if "mean column" not in faults:
        rows = [row[:-2] + row[-1:] for row in rows]
    if "transposed" in faults:
        rows = [list(line) for line in zip(*rows, strict=True)]
    return [["Manometer 17"], [], *rows] if "title" in faults else rows


def filled_in(advice, ways):
    """The owner puts what only he knows where the advice leaves it open."""
    for name, way in enumerate(ways, start=1):
        advice = advice.replace(f'"M{name}" = "up or down"', f'"M{name}" = "{way}"')
    return advice.replace("UNIT", "mbar")


def offered(message, ways):
    """Each message's first cure. Of two readings of a number, the owner picks the true one."""
    for line in message.splitlines():
        if both := re.search(r'it is (\S+) with decimal = "\.", and (\S+) with', line):
            yield {"decimal": "." if float(both[1]) > 100 else ","}
        elif keys := [key for key in KEY.findall(line) if '"KEY"' not in key]:
            yield tomllib.loads(filled_in(keys[0], ways))


@settings(seeded(25), phases=[Phase.generate])  # To shrink a sheet takes minutes.
@given(
    faults=st.sets(st.sampled_from(FAULTS)),
    ways=st.sampled_from([["up", "down"], ["up", "up", "down"], ["up", "down", "up"]]),
    mean_heading=st.sampled_from(["Mittelwert", "Keskiarvo", "x"]),
    kind=st.sampled_from(["tsv", "xlsx"]),
    data=st.data(),
)
def test_advice_leads_to_the_truth(tmp_path_factory, faults, ways, mean_heading, kind, data):
    folder = tmp_path_factory.mktemp("advice")
    scatter = data.draw(st.lists(st.integers(0, 2), min_size=15, max_size=15))
    errors = np.add(np.reshape(scatter, (3, 5)), [[0], [9], [3]])[: len(ways)]
    is_up = np.array(ways) == "up"
    truth = (errors[is_up].mean(axis=0) + errors[~is_up].mean(axis=0)) / 2000
    save(folder / f"t.{kind}", laid_out(faults, ways, errors, mean_heading))
    lab_job(folder, GAUGE)
    points = {"file": f"t.{kind}"}
    for _ in range(8):
        built = job(folder / "job.toml").set("stages.s.points", points)
        try:
            found = [
                f
                for f in built.run().findings
                if f.place.file.startswith("t.") and KEY.search(f.text)
            ]
        except pbcore.InputError as error:
            message = str(error)
        else:
            if not (message := "\n".join(f.message for f in found)):
                assert errors_in_bar(built) == approx(list(truth), abs=1e-9)
                return
        for keys in offered(message, ways):
            points = points | keys
    pytest.fail(f"{points} is as far as the advice leads: {message}")


def test_a_column_of_means_is_no_series_in_any_language(tmp_path):
    errors = np.array([[0] * 5, [9] * 5, [4] * 5])
    rows = laid_out({"mean column"}, ["up", "down", "up"], errors, "Keskiarvo")
    message = refusal(sheet_job(tmp_path, GAUGE, rows, kind="tsv"))
    assert '"M3" = "up or down" }' in message
    assert "mean of the columns B, C, D" in message


@pytest.mark.parametrize("cell", ["1.200", "1,200"])
def test_both_readings_of_a_number_are_shown(tmp_path, cell):
    text = f"reference.reading [mbar]\treading [mbar]\n0.5\t0,5\n{cell}\t{cell}"
    point, comma = ("1.2", "1200") if "." in cell else ("1200", "1.2")
    shown = f'it is {point} with decimal = ".", and {comma} with decimal = ","'
    assert shown in refusal(sheet_job(tmp_path, GAUGE, text))
