"""One sheet saved in any format, and the small jobs that read it."""

import csv
import io

from helpers import job, write
from workbook_writers import EMPTY_TEXT as EMPTY_TEXT
from workbook_writers import ERROR as ERROR
from workbook_writers import Formula as Formula
from workbook_writers import Page, write_ods, write_xls, write_xlsb, write_xlsx
from workbook_writers import PerCent as PerCent

WORKBOOKS = ("xlsx", "xlsm", "xlsb", "xls", "ods")
FORMATS = ("csv", "tsv", *WORKBOOKS)


def save(path, *pages, kind=None):
    pages = [page if isinstance(page, Page) else Page(page) for page in pages]
    writers = {
        "xlsb": write_xlsb,
        "xls": write_xls,
        "ods": write_ods,
        "xlsx": write_xlsx,
        "xlsm": write_xlsx,
    }
    kind = kind or path.suffix[1:]
    if kind in writers:
        writers[kind](path, pages)
    else:
        stream = io.StringIO()
        csv.writer(stream, delimiter="\t" if kind == "tsv" else ",").writerows(pages[0].rows)
        path.write_bytes(stream.getvalue().encode())


# With this area and gravity, each kilogram gives 10 kPa × (1 − 1.2/8000).
PER_KG = 9998.5
LAB = """
[conditions]
gravity = "9.80665 m/s^2"
air.density = "1.2 kg/m^3"

[weights.set]
basis = "true"
density = "8000 kg/m^3"
{pieces}

[instruments.tester]
model = "gas-balance"
mode = "gauge"
weights = "set"
area = "980.665 mm^2"
reference_temperature = "20 degC"
expansion = "9e-6 1/K"
{tester}

[instruments.standard]
model = "reference-gauge"
mode = "gauge"
terms.certificate = {{ U = "20 ppm", k = 2 }}

[stages.s]
"""
PIECES = 'pieces = { a = "1 kg", b = "2 kg", c = "4 kg" }'
BALANCE = 'task = "pressure"\ninstrument = "tester"\ntemperature = "20 degC"\n'
GAUGE = 'task = "gauge"\nreference.instrument = "standard"\nresolution = "0.001 bar"\n'


def lab_job(folder, stage, pieces=PIECES, tester=""):
    write(folder / "job.toml", LAB.format(pieces=pieces, tester=tester) + stage)
    return job(folder / "job.toml")


def sheet_job(folder, stage, *pages, kind="csv", options="", **lab):
    """A job whose points are these pages. A page that is text is the file as it stands."""
    path = folder / f"t.{kind}"
    write(path, pages[0]) if isinstance(pages[0], str) else save(path, *pages)
    points = f'points = {{ file = "{path.name}"{", " + options if options else ""} }}'
    return lab_job(folder, stage + points, **lab)


def kilograms(built):
    return list(built.run()["s"].points["pressure"].value / PER_KG)


def errors_in_bar(built):
    return list(built.run()["s"].points["error"].value / 1e5)
