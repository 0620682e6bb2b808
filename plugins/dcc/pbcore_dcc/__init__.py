"""PTB's Digital Calibration Certificate. A job that has none does not wait for the code to load."""

import importlib
from collections.abc import Callable
from typing import Any

from pbcore.plugin import Code, Format, RecordReader, TableReader, hookimpl
from pbcore_dcc import _codes

PBCORE_API = 1
_SUMMARY = "A Digital Calibration Certificate"


def _on_need(module: str, function: str) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        return getattr(importlib.import_module(f"pbcore_dcc.{module}"), function)(*arguments)

    return call


@hookimpl
def pbcore_codes() -> list[Code]:
    return [code for code in vars(_codes).values() if isinstance(code, Code)]


@hookimpl
def pbcore_formats() -> list[Format]:
    return [Format(".xml", _SUMMARY, _on_need("_writing.document", "render"))]


@hookimpl
def pbcore_readers() -> list[TableReader]:
    names = "rows", "papers", "holds_for"
    rows, papers, holds_for = (_on_need("_reading.requests", name) for name in names)
    return [TableReader(".xml", _SUMMARY, rows, papers=papers, holds_for=holds_for)]


@hookimpl
def pbcore_record_readers() -> list[RecordReader]:
    return [RecordReader(".xml", _SUMMARY, _on_need("_reading.requests", "record"))]
