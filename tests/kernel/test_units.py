import datetime
import math

import pint
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import approx, seeded
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore._jobs.files.dates import read_date
from pbcore._jobs.reading.inputs.plausibility import check_kind
from pbcore._kernel.mistakes import UnfitError
from pbcore._kernel.units.numerals import parse_measure
from pbcore._kernel.units.parsing import parse_unit, si_name
from pbcore._kernel.units.spellings import respelled
from pbcore._kernel.units.vocabulary import BASE_UNITS, PRESSURE, RARE_UNITS, UNITS
from pbcore._outputs.layout.figures import display_unit, unit_label
from pbcore.plugin import Input

PINT = pint.UnitRegistry()
IN_PINT = {
    "%rh": "percent",
    "ppb": "ppm/1000",
    "counts": "count",
    "psf": "lbf/ft**2",
    "kp": "kgf",
    "Torr": "torr",
    "mTorr": "millitorr",
    "in": "inch",
    "year": "julian_year",
}
LIQUIDS = {
    "Hg": "13595.1",
    "Hg@0C": "13595.1",
    "Hg@60F": "13556.8",
    "H2O@4C": "999.972",
    "H2O@60F": "999.001",
    "H2O@20C": "998.207",
    "H2O@68F": "998.207",
    "H2O@conv": "1000",
}


def si(text):
    number, unit = parse_measure(text)
    return number * unit.factor + unit.offset


@pytest.mark.parametrize("symbol", [symbol for symbol, unit in UNITS.items() if not unit.offset])
def test_every_factor_is_pints(symbol):
    unit, name = UNITS[symbol], IN_PINT.get(symbol, symbol)
    name = name[:-1] if unit.sense else name
    for liquid, density in LIQUIDS.items():
        if symbol.endswith(liquid):
            name = f"{symbol.removesuffix(liquid).replace('in', 'inch')} * {density} kg/m^3 * g_0"
    expected = (1.0 * PINT.parse_expression(name)).to(
        si_name(unit.dimension).replace("1", "dimensionless", si_name(unit.dimension) == "1")
    )
    assert unit.factor == approx(expected.magnitude, rel=1e-12)


@pytest.mark.parametrize("unit", RARE_UNITS.values(), ids=lambda unit: unit.text)
def test_the_rest_of_the_si_is_pints(unit):
    powers = zip(BASE_UNITS, unit.dimension, strict=False)
    in_base = " * ".join(f"{base}**{power}" for base, power in powers)
    expected = (1.0 * PINT.parse_expression(unit.text)).to(in_base)
    assert unit.factor == approx(expected.magnitude, rel=1e-12)


def test_water_at_20_celsius_is_coolprops():
    assert float(LIQUIDS["H2O@20C"]) == approx(
        PropsSI("D", "T", 293.15, "P", 101325, "Water"), abs=5e-4
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("22,3 °C", 295.45),
        ("72.14 °F", 295.45),
        ("20°C", 293.15),
        ("20 ºC", 293.15),
        ("20 ℃", 293.15),
        ("20 deg C", 293.15),
        ("335.92 mm²", 335.92e-6),
        ("3,35920 cm2", 335.92e-6),
        ("1 in²", 6.4516e-4),
        ("7.8 g/cm3", 7800),
        ("7800 kg m⁻³", 7800),
        ("7800 kg·m-3", 7800),
        ("19 µg", 19e-9),
        ("19 μg", 19e-9),
        ("19 ug", 19e-9),
        ("1 lb", 0.45359237),
        ("11.2 ppm/°C", 11.2e-6),
        ("5 ppm/°F", 9e-6),
        ("11.2e-6 1/K", 11.2e-6),
        ("11.2e-6/K", 11.2e-6),
        ("0.011 1/Pa", 0.011),
        ("1,12 × 10⁻⁵ K⁻¹", 11.2e-6),
        ("3 426.3 g", 3.4263),
        ("3\u202f426,3\xa0g", 3.4263),
        ("3'426.3 g", 3.4263),
        ("3,426.3 g", 3.4263),
        ("3.426,3 g", 3.4263),
        ("1,234,567 Pa", 1234567),
        ("6,162 52 kg", 6.16252),
        ("0,005 kg", 0.005),
        ("3.426 kg", 3.426),
        ("−0.42 m", -0.42),
        (".5 m", 0.5),
        ("1 kgf/cm²", 98066.5),
        ("760 Torr", 101325),
        ("1 mmHg", 133.322387415),
        ("1 in Hg", 3386.388640341),
        ("1 inH₂O (4 °C)", 249.0819355),
        ("1 PSI", 6894.757293),
        ("1 KPA", 1000),
        ("1 mPa", 1e-3),
        ("1 MPa", 1e6),
        ("1 bar(g)", 1e5),
        ("2 kg/cm²", 196133),
        ("2 Kg/Cm2 (g)", 196133),
        ("2 kg/cm2G", 196133),
        ("2 kg/sq.cm", 196133),
        ("2 kg/m^2", 2),
        ("2 at", 196133),
        ("1 lb/in²", 6894.757293),
        ("1 ksi", 6894757.293),
        ("2 dbar", 2e4),
        ("98066.5 ppm/(kg/cm²)", 1e-6),
        ("1 1/(kPa)^2", 1e-6),
        ("1 inWC@68F", 0.0254 * 998.207 * 9.80665),
        ("1 in. w.c. at 68 °F", 0.0254 * 998.207 * 9.80665),
        ("1 inches of water (60 °F)", 0.0254 * 999.001 * 9.80665),
        ('1 "WC (39.2 °F)', 249.0819355),
        ("1 inH2O_4C", 249.0819355),
        ("1 inH₂O (conventional)", 249.08891),
        ("1 mmWS conv.", 9.80665),
        ("1 mmH2O, conventional", 9.80665),
        ("1 ftH2O@conventional", 2989.06692),
        ("1 inHg (32 °F)", 3386.388640341),
        ("2 mV/V", 2e-3),
        ("32 kHz", 32e3),
        ("1.2 kΩ", 1200),
        ("350 Ohms", 350),
        ("4096 counts", 4096),
        ("45°", math.pi / 4),
        ("2 ppm/(L/min)", 0.12),
    ],
)
def test_quantities_as_typed(text, expected):
    assert si(text) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3,426 kg", "ambiguous"),
        ("1 mpa", "millipascal or megapascal"),
        ("1 MPA", "millipascal"),
        ("1 Mpa", "millipascal"),
        ("1 Mg", "unknown unit"),
        ("1 Mbar", "unknown unit"),
        ("12 gr", "unknown unit"),
        ("1 inH2O", "0.18 %"),
        ("1 inWC", 'as "inH2O@4C".*"inH2O@conv"'),
        ("1 mmH2O@15C", "unknown temperature"),
        ("1 mhz", "milli or mega"),
        ("1 millibars", 'did you mean "mbar"'),
        ("1 2 kg", "cannot read"),
        ("12 34.5 kg", "cannot read"),
        ("1,23,456 kg", "cannot read"),
        ("1.2.3 kg", "cannot read"),
        ("1/2 in", "cannot read"),
        ("nan kg", "does not begin"),
        ("1e999 kg", "finite"),
        ("1 m^99", "too involved"),
        ("1 kg/", "cannot read"),
        ("1 (kg", "cannot read"),
        ("1-2 kg", "cannot read"),
        ("1" * 300, "at most"),
    ],
)
def test_doubtful_text_is_refused(text, words):
    with pytest.raises(UnfitError, match=words):
        parse_measure(text)


@seeded(200)
@given(
    st.decimals(-(10**7), 10**7, places=4), st.sampled_from([" .", " ,", ",.", ".,", "'.", "\xa0,"])
)
def test_any_grouping_gives_the_same_number(number, marks):
    text = f"{number:,.4f}".translate(str.maketrans(",.", marks))
    assert si(f"{text} Pa") == float(number)


@seeded(200)
@given(
    st.lists(
        st.tuples(st.sampled_from(["mm", "kg", "MPa", "K", "psi", "s"]), st.integers(-2, 2)),
        min_size=1,
        max_size=2,
    )
)
def test_a_unit_survives_its_own_spelling(factors):
    unit = parse_unit(" ".join(f"{symbol}^{power}" for symbol, power in factors))
    again = parse_unit(unit.text)
    assert (again.dimension, again.factor) == (unit.dimension, approx(unit.factor))


PRESSURES = [symbol for symbol, unit in UNITS.items() if unit.dimension == PRESSURE]


@pytest.mark.parametrize("output", ["mA", "V", "mV/V", "Hz", "ohm", "counts", "1", "psi"])
def test_every_unit_that_is_built_from_a_pressures_can_be_read_again(output):
    for text in (*PRESSURES, "kg/cm2", "N/mm2"):
        pressure = parse_unit(text)
        sensitivity = parse_unit(f"{output}/({pressure.text})")
        assert sensitivity.factor == approx(parse_unit(output).factor / pressure.factor)
        shown = [display_unit(unit, pressure.text) for unit in ("Pa", "1/Pa", "1/Pa^2")]
        for unit in (sensitivity, parse_unit(f"{output}/({pressure.text})^2"), *shown):
            assert parse_unit(si_name(unit.dimension)).dimension == unit.dimension
            for again in map(parse_unit, (unit.text, unit_label(unit))):
                assert (again.dimension, again.factor) == (unit.dimension, approx(unit.factor))


@pytest.mark.parametrize("text", ["Mbar", "Mg", "mb", "gr", "psid", "ata", "dPa", "tor", "Mpsi"])
def test_no_other_unit_is_suggested(text):
    with pytest.raises(UnfitError) as caught:
        parse_unit(text)
    assert "did you mean" not in str(caught.value)


@seeded(200)
@given(
    st.dates(datetime.date(1970, 1, 1), datetime.date(2060, 1, 1)),
    st.sampled_from(
        [
            "%d-%b-%Y",
            "%d-%b-%y",
            "%d %B %Y",
            "%B %d, %Y",
            "%b. %d, %Y",
            "%Y/%m/%d",
            "%Y.%m.%d",
            "%Y-%b-%d",
            "%d%b%Y",
            "%A, %d %B %Y",
            "%Y/%m/%d %H:%M",
            "%d.%m.%Y",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%m-%d-%Y 3:04 PM",
        ]
    ),
)
def test_a_printed_date_is_read_unless_day_and_month_could_be_swapped(date, form):
    if "%m" in form and not form.startswith("%Y") and date.month != date.day <= 12:
        with pytest.raises(UnfitError, match=f"ambiguous.*{date}"):
            read_date(date.strftime(form))
    else:
        assert read_date(date.strftime(form)) == date


@pytest.mark.parametrize(
    "text", ["3. März 2021", "3 de marzo de 2021", "March 3rd, 2021", "2021年3月3日", "3 mars 2021"]
)
def test_dates_in_words(text):
    assert read_date(text) == datetime.date(2021, 3, 3)


@pytest.mark.parametrize("text", ["17/03/21", "March 2021", "31.02.2021", "3 jui 2021", "44272"])
def test_what_names_no_one_day_is_refused(text):
    with pytest.raises(UnfitError, match="year first"):
        read_date(text)


@pytest.mark.parametrize(
    ("value", "u", "expected"),
    [("2 mV/V", "0.001 mV/V", 1e-6), ("2 mV/V", "1 %", 2e-5), ("2 V", "5 µV/V", 1e-5)],
)
def test_a_bridges_unit_is_no_part_of_its_value(value, u, expected):
    assert pbcore.propagate(lambda x: x, {"x": pbcore.quantity(value, u=u)}).u == approx(expected)


def test_kilograms_per_area_are_a_mass_where_one_is_declared():
    unit = check_kind("", parse_unit("kg/cm²"), Input("coating", "kg/m^2", ""))
    assert unit.factor == approx(1e4)


SYMBOLS = st.builds(str.__add__, st.sampled_from(["1", *UNITS]), st.sampled_from(["", "^2", "^3"]))


@seeded(200)
@given(st.lists(SYMBOLS, min_size=1, max_size=3).map("/".join))
def test_a_unit_in_symbols_is_not_respelled_even_beside_one_that_is(expression):
    assert respelled(expression) == expression
    assert respelled(f"{expression}/lbs") == f"{expression}/lb"


@pytest.mark.parametrize(
    ("text", "pascals", "sense"),
    [
        ("bar a", 1e5, "absolute"),
        ("kPa abs", 1e3, "absolute"),
        ("mbar (abs.)", 100, "absolute"),
        ("Torr absolute", 101325 / 760, "absolute"),
        ("MPa G", 1e6, "gauge"),
        ("bar rel.", 1e5, "gauge"),
        ("kg/cm2 gauge", 98066.5, "gauge"),
        ("x100 kPa", 1e5, ""),
        ("× 0,1 MPa g", 1e5, "gauge"),
        ("10⁵ Pa", 1e5, ""),
        ("x10^-3 mbar", 0.1, ""),
    ],
)
def test_a_pressure_with_its_sense_or_a_multiplier(text, pascals, sense):
    unit = parse_unit(text)
    assert (unit.factor, unit.sense) == (approx(pascals, 1e-12), sense)
    assert parse_unit(unit.text).factor == approx(pascals, 1e-12)


@pytest.mark.parametrize(
    ("text", "number"),
    [("1 kg + 2.4 mg", 1.0000024), ("2kg−1,1mg", 1.9999989), ("20 degC + 50 mK", 20.05)],
)
def test_a_nominal_value_with_its_deviation(text, number):
    assert parse_measure(text)[0] == number


@pytest.mark.parametrize(
    "text", ["-1 bar - 0 bar", "500 g - 2 kg", "1 kg + 2", "1 kg + 2 mm", "1 kg + 2,400 mg"]
)
def test_what_is_no_sum(text):
    with pytest.raises(UnfitError):
        parse_measure(text)
