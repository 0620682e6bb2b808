"""The law that a stated uncertainty is in the budget, or the output says where it went."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping

from pbcore._balances.weights import LoadFeed
from pbcore._jobs.stages.routes import Routes, trace
from pbcore._jobs.stages.uses import earlier_stages, stated_quantities
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.codes import CANCELS_OVER_TIME
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.links import Path
from pbcore._kernel.stages.first_order import FELT, Evaluated
from pbcore._kernel.stages.results import SetAside
from pbcore._kernel.stages.stage import Stage

_SLIGHT = 1e-3
"""An input that cancels may leave this part of u, as gravity does through a head."""
_CANCELLED = 0.01
"""An input cancels if this part of its gross effect is left, at most."""
_DISTANT = datetime.timedelta(days=180)
CHANGING = re.compile("stability|drift", re.IGNORECASE)

_Contributions = Mapping[str, float]
"""By input, its contribution to one result."""


def set_aside(evaluated: Evaluated) -> list[SetAside]:
    """What has no share in the main results. Warns of a term that cancels between far dates."""
    stage = evaluated.task.stage
    ledger = stage.context.ledger
    results = _main_results(evaluated)
    net = {path: _contributions(estimate) for path, estimate in results.items()}
    felt = {ledger.sources[source].input for source in evaluated.felt}
    for path, estimate in results.items():
        felt |= {name for name, size in net[path].items() if size > _SLIGHT * estimate.u}
    stated = [name for quantity in stated_quantities(stage) for name in quantity.stated]
    stated += (
        [*stage.uncertain_conditions, *_pieces_left_off(stage)]
        if stage.sides or "load" in stage.feeds
        else []
    )
    slight = [name for name in dict.fromkeys(stated) if name not in felt]
    distant = _distant_terms(stage, ledger)
    if not (slight or distant):
        return []
    routes = trace(evaluated, {*slight, *distant})
    _warn_of_cancelled_terms(stage, distant, net, routes)
    reasons = {name: _reason(name, results, net, routes) for name in slight}
    return [SetAside(name, reason) for name, reason in sorted(reasons.items()) if reason]


def _main_results(evaluated: Evaluated) -> dict[Path, Estimate]:
    return {
        path: estimate
        for path, estimate in evaluated.estimates.items()
        if path[0] != "points" or not evaluated.task.fits_points
    }


def _contributions(estimate: Estimate) -> _Contributions:
    sources, found = estimate.ledger.sources, dict[str, float]()
    for source, slope in estimate.dependence.items():
        name = sources[source].input
        found[name] = math.hypot(found.get(name, 0.0), slope)
    return found


def _pieces_left_off(stage: Stage) -> set[str]:
    """The masses of a set make one row, which says nothing of the pieces that were not loaded."""
    loaded, left_off = set[str](), set[str]()
    for _, feed in stage.all_feeds():
        if isinstance(feed, LoadFeed):
            names = {name for load in feed.loads for name in load}
            for name, piece in feed.weights.pieces.items():
                (loaded if name in names else left_off).update(piece.stated)
    return left_off - loaded


def _reason(
    name: str, results: Mapping[Path, Estimate], net: Mapping[Path, _Contributions], routes: Routes
) -> str:
    """Why an input has no share; nothing if it has one after all, though a small one."""
    for path, estimate in results.items():
        gross = routes.gross.get(path, {}).get(name, 0.0)
        if net[path].get(name, 0.0) > max(FELT * estimate.u, _CANCELLED * gross):
            return ""
    if any(name in routes.gross.get(path, {}) for path in results or routes.gross):
        return "cancels"
    if name in routes.in_scatter:
        return "in-scatter"
    return "cancels" if name in routes.read_exact else "unused"


def _distant_terms(stage: Stage, ledger: Ledger) -> dict[str, set[datetime.date]]:
    """The lasting terms that reach this stage from dates far apart, by their keys."""
    dates: dict[str, set[datetime.date]] = {}
    for earlier in earlier_stages(stage):
        for source, used_on in ledger.term_dates.get(earlier, {}).items():
            dates.setdefault(source, set()).update(used_on)
    if stage.date:
        for source in _lasting_terms(stage):
            dates.setdefault(source, set()).add(stage.date)
    ledger.term_dates[stage.identity] = dates
    return {
        ledger.sources[source].input: used_on
        for source, used_on in dates.items()
        if source in ledger.sources and max(used_on) - min(used_on) > _DISTANT
    }


def _lasting_terms(stage: Stage) -> Iterator[str]:
    """The sources that say neither `per_point` nor `per_occasion`: of terms, and of stabilities."""
    terms = [term for side in stage.all_sides for term in side.terms]
    for quantity in stated_quantities(stage):
        for source in () if quantity.link else (error.source for error in quantity.errors):
            may_change = quantity in terms or CHANGING.search(source.input.rpartition(".")[2])
            if may_change and source.per_occasion is None and not source.per_point:
                yield source.id


def _warn_of_cancelled_terms(
    stage: Stage,
    distant: Mapping[str, set[datetime.date]],
    net: Mapping[Path, _Contributions],
    routes: Routes,
) -> None:
    for name, dates in distant.items():
        gross = {path: routes.gross.get(path, {}).get(name, 0.0) for path in net}
        if any(net[path].get(name, 0.0) < 0.1 * gross[path] for path in net):
            stage.warn(
                f"{name} is taken as the same error on {min(dates)} and on {max(dates)}, so it "
                "cancels here. If it changes with time, as a stability does, add per_occasion = "
                "true to it and run those stages again; if it lasts, add per_occasion = false",
                code=CANCELS_OVER_TIME,
            )
