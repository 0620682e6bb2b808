"""The parts that the page and the certificate share."""

from collections.abc import Iterator

from pbcore import StageResult
from pbcore.presentation import Block, budget_blocks, monte_carlo_blocks, refusal
from pbcore_reports._drawing.canvas import Picture
from pbcore_reports._drawing.histograms import histograms
from pbcore_reports._drawing.plots import shares_plots

Part = Block | Picture
_IMAGES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpg", b"<": "svg"}


def uncertainty_parts(stage: StageResult, fold: bool) -> Iterator[Part]:
    yield from shares_plots(stage, fold)
    yield from budget_blocks(stage, fold, every=True, in_words=True)
    yield from monte_carlo_blocks(stage)
    yield from histograms(stage)


def image_ending(content: bytes, key: str) -> str:
    """That of the picture which this key of `[certificate]` names."""
    for start, ending in _IMAGES.items():
        if content.lstrip(b"\xef\xbb\xbf \r\n").startswith(start):
            return ending
    raise refusal(
        f"certificate.{key}", "this is not a picture that a report can hold; use PNG, JPEG or SVG"
    )
