"""One self-contained page."""

import base64
import traceback
from collections.abc import Iterable
from pathlib import Path

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from pbcore import Result, presentation
from pbcore_reports._drawing.canvas import Picture
from pbcore_reports._drawing.chain import chain_diagram
from pbcore_reports._drawing.content import Part, image_ending, uncertainty_parts
from pbcore_reports._drawing.plots import stage_plots

_TEMPLATE = Path(__file__).parent / "templates" / "report.html"
_MOST_ROWS = 500
_MEDIA_TYPES = {"png": "image/png", "jpg": "image/jpeg", "svg": "image/svg+xml"}


def render(result: Result, template: Path | None) -> bytes:
    context = _context(result)
    environment = SandboxedEnvironment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    try:
        return (
            environment.from_string((template or _TEMPLATE).read_text(encoding="utf-8-sig"))
            .render(context)
            .encode()
        )
    except Exception as error:  # A template is a program, and can fail as any program does.
        if template is None:
            raise
        raise presentation.refusal(str(template), _fault(error)) from None


def _fault(error: Exception) -> str:
    if isinstance(error, UnicodeDecodeError):
        return "the template is not UTF-8 text; save it as UTF-8"
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename in ("<template>", "<unknown>")]
    where = f" at line {lines[-1]}" if lines else ""
    return f"the template does not work{where} ({str(error) or type(error).__name__}); mend it"


def _context(result: Result) -> dict[str, object]:
    stages = []
    for stage in result.stages.values():
        main = [
            *presentation.result_blocks(stage),
            *stage_plots(stage),
            *presentation.table_blocks(stage, _MOST_ROWS),
        ]
        stages.append(
            {
                "name": presentation.printable(stage.name),
                "heading": presentation.printable(presentation.stage_heading(stage).text),
                "parts": _parts([*main, *uncertainty_parts(stage, result.fold)]),
                "inputs": _parts(presentation.input_blocks(stage, _MOST_ROWS, in_words=True)),
            }
        )
    ending = None if result.logo is None else image_ending(result.logo, "logo")
    texts = presentation.certified(result).texts if result.certificate else {}
    particulars = {key: text for key, text in (result.certificate or {}).items() if key in texts}
    return {
        "title": presentation.printable(result.title or "Results"),
        "logo": _address(result.logo, ending) if result.logo and ending else "",
        "particulars": {
            key.replace("_", " ").capitalize(): presentation.printable(text)
            for key, text in particulars.items()
        },
        "warnings": [presentation.printable(warning) for warning in result.warning_lines],
        "accepted": [
            presentation.printable(f"{finding.with_code} Reason: {finding.accepted}")
            for finding in result.findings
            if finding.accepted
        ],
        "chain": _parts(chain_diagram(result)),
        "stages": stages,
        "provenance": _parts(presentation.provenance_blocks(result)),
    }


def _parts(parts: Iterable[Part]) -> list[dict[str, str]]:
    """Blocks come as HTML that is already escaped."""
    return [
        {
            "title": presentation.printable(part.title),
            "picture": _address(part.svg, "svg"),
            "html": "",
        }
        if isinstance(part, Picture)
        else {"title": "", "picture": "", "html": presentation.blocks_html([part])}
        for part in parts
    ]


def _address(content: bytes, ending: str) -> str:
    return f"data:{_MEDIA_TYPES[ending]};base64,{base64.b64encode(content).decode()}"
