"""The registry, with what the core itself contributes."""

from pbcore._jobs import builtin
from pbcore._outputs import text_report
from pbcore._plugins.registry import BaseRegistry


class Registry(BaseRegistry):
    """The models, tasks, fluids, formats and examples at hand: installed ones, and any added."""

    built_in = (builtin, text_report)
