"""A verdict in a form that needs no knowledge of its decision rule."""

import bisect
from collections.abc import Sequence

import attrs


@attrs.frozen(slots=False)
class Verdict:
    """The `word` that was given on a `result`, such as "points.3.error".

    The rising `edges`, in SI units, are the values of that result at which the verdict changes.
    `words` has the verdict below the first edge, between each two, and above the last.
    """

    result: str
    word: str
    edges: Sequence[float]
    words: Sequence[str]

    def at(self, value: float) -> str:
        """The verdict on another value.

        >>> Verdict("points.0.error", "pass", (-1, 1), ("fail", "pass", "fail")).at(1.2)
        'fail'
        """
        return self.words[bisect.bisect(self.edges, value)]
