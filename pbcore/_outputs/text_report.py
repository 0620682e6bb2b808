"""The report format that needs no plugin."""

from pathlib import Path

from pbcore._kernel.mistakes import refusal
from pbcore._kernel.stages.results import Result
from pbcore._plugins.contributions import Format
from pbcore._plugins.hooks import hookimpl


@hookimpl
def pbcore_formats() -> list[Format]:
    return [Format(".txt", "Plain text, with every table and budget", _text_report)]


def _text_report(result: Result, template: Path | None) -> bytes:
    from pbcore._outputs.layout.contents import report_blocks
    from pbcore._outputs.text import blocks_text

    if template:
        raise refusal(str(template), "a text report takes no template; leave it out")
    return blocks_text(report_blocks(result), width=100).encode()
