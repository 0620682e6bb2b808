"""`pbcore findings`: what each kind of finding means."""

import argparse
import json
from collections.abc import Iterable

import attrs

from pbcore._api.full_registry import Registry
from pbcore._commands import console
from pbcore._kernel.codes import Code
from pbcore._kernel.mistakes import UnfitError, unknown
from pbcore._outputs.layout.blocks import Grid
from pbcore._outputs.layout.grids import text_grid


def findings(options: argparse.Namespace) -> int:
    codes = {code.name: code for code in Registry().all("codes")}
    if options.code and options.code not in codes:
        raise UnfitError(unknown("code", options.code, sorted(codes), "Known"))
    chosen = [codes[options.code]] if options.code else list(codes.values())
    if options.json:
        print(json.dumps([attrs.asdict(code) for code in chosen]))
    else:
        console.show(code_grids(chosen))
    return 0


def code_grids(codes: Iterable[Code]) -> list[Grid]:
    rows: dict[str, list[tuple[str, str, str]]] = {"Doubts": [], "Advice": []}
    for code in sorted(codes, key=lambda code: code.name):
        rows["Doubts" if code.doubt else "Advice"].append((code.name, code.cause, code.cure))
    return [
        text_grid(title, ("code", "cause", "cure"), cells) for title, cells in rows.items() if cells
    ]
