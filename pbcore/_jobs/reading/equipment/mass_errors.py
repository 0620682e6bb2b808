"""The uncertainties of a set's masses, and their correlation."""

import functools
import math
from collections.abc import Callable, Mapping

import attrs

from pbcore._balances.weights import Piece
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs.quantity_reader import QuantityReader
from pbcore._jobs.reading.inputs.spreads import read_number
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._kernel.codes import NO_EFFECT, UNUSED_UNCERTAINTY
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.mistakes import Place, UnfitError
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.quantities.sources import Source


def with_errors(
    pieces: Mapping[str, Piece],
    found: Mapping[str, Entry],
    mass: Input,
    use: Use,
    quantities: QuantityReader,
    place: Place,
) -> tuple[dict[str, Piece], Piece | None]:
    """Give the set's uncertainty to pieces that state none and to a total; correlate them."""
    r = (
        read_number(found["correlation"].raw, "correlation", 0, 1)
        if "correlation" in found
        else 1.0
    )
    common = quantities.read_undeclared(found["mass"], mass, use) if "mass" in found else None
    if common and common.value is not None:
        raise UnfitError(
            '"mass" holds only the uncertainty of the pieces; put each value under "pieces"'
        )
    masses = {name: piece.mass for name, piece in pieces.items()}
    if common:
        masses = {
            name: q if q.errors else attrs.evolve(q, errors=common.errors)
            for name, q in masses.items()
        }
    # A mass that refers to a named quantity or to a result stays that input.
    stated_here = {
        name: q
        for name, q in masses.items()
        if q.errors and q.errors[0].source.input.startswith(place.key + ".") and not q.link
    }
    if r != 1 and common and not common.place.key.startswith(place.key + "."):
        raise UnfitError(
            'a named quantity is one input for every piece; write "mass" out, or remove '
            '"correlation"'
        )
    if "correlation" in found and not stated_here and pieces:
        quantities.findings.warn(
            found["correlation"].place,
            'has no effect: no mass states an uncertainty; add "mass"',
            NO_EFFECT,
        )
    stated = {name: mass.stated for name, mass in masses.items()}
    served = [name for name, mass in masses.items() if common and mass.errors is common.errors]
    if common and pieces and not served:
        quantities.findings.warn(
            found["mass"].place,
            "serves no piece, as each states an uncertainty of its own; only a total mass takes it",
            UNUSED_UNCERTAINTY,
        )
    identity = functools.partial(
        quantities.ledger.identities.make, owner=quantities.maker.owner(use)
    )
    masses |= _correlated(stated_here, r, place / "mass", identity)
    pieces = {name: Piece(masses[name], p.density, stated[name]) for name, p in pieces.items()}
    if common is None or not common.place.key.startswith(place.key + "."):
        return pieces, Piece(
            attrs.evolve(common, value=0.0), stated=common.stated
        ) if common else None
    # A total shares its error with the pieces that have the same uncertainty.
    alone = _correlated({"": attrs.evolve(common, value=1.0)}, r, place / "mass", identity)
    errors = [e for mass in (*(masses[name] for name in served), alone[""]) for e in mass.errors]
    return pieces, Piece(_of_total(common, errors, r, identity), stated=common.stated)


def _of_total(
    common: Quantity, errors: list[Component], r: float, identity: Callable[..., str]
) -> Quantity:
    """The set's uncertainty for any value, with the shared source that leads `errors`."""
    first = next((error.source for error in errors if not error.source.per_occasion), None)
    if first is None:
        return attrs.evolve(common, value=0.0)
    shares = {
        attrs.evolve(first, id=first.group): math.sqrt(r),
        attrs.evolve(first, id=identity(first.group, ["total"])): math.sqrt(1 - r),
    }
    lasting = [
        Component(source, share * error.absolute, share * error.relative, curve=error.curve)
        for error in common.errors
        for source, share in shares.items()
        if share and not error.source.per_occasion
    ]
    dated = [error for error in common.errors if error.source.per_occasion]
    return attrs.evolve(common, value=0.0, errors=(*lasting, *dated))


def _correlated(
    masses: Mapping[str, Quantity], r: float, place: Place, identity: Callable[..., str]
) -> dict[str, Quantity]:
    """Each error is √r of one that all pieces share, and √(1 − r) of the piece's own.

    An error `per_occasion`, such as a drift, is no part of the weighing and stays as it is.
    """
    totals = {name: _total(mass) for name, mass in masses.items()}
    group = identity(
        place.key, r, {name: (masses[name].value, *total) for name, total in totals.items()}
    )
    uncertain = {name: total for name, total in totals.items() if total[0]}
    shapes = {distribution for _, distribution, _, _ in uncertain.values()}
    types = {kind for _, _, kind, _ in uncertain.values()}
    shared = Source(
        group,
        group,
        place.key,
        place.file,
        distribution=shapes.pop() if len(shapes) == 1 and r == 1 else "normal",
        type="A" if types == {"A"} else "B",
        dof=min((total[3] for total in uncertain.values()), default=math.inf),
        ensemble=group,
    )
    result = {}
    for name, (u, distribution, _, dof) in totals.items():
        errors = [Component(shared, u * math.sqrt(r))]
        if r < 1:
            of_piece = attrs.evolve(shared, id=identity(group, name))
            of_piece = (
                of_piece
                if r
                else attrs.evolve(of_piece, distribution=distribution, dof=dof, ensemble="")
            )
            errors.append(Component(of_piece, u * math.sqrt(1 - r)))
        dated = [error for error in masses[name].errors if error.source.per_occasion]
        result[name] = attrs.evolve(
            masses[name], errors=(*(error for error in errors if error.absolute), *dated)
        )
    return result


def _total(mass: Quantity) -> tuple[float, str, str, float]:
    """A piece's standard uncertainty, distribution, type and degrees of freedom."""
    lasting = [error for error in mass.errors if not error.source.per_occasion]
    parts = [(error.at(mass.value), error.source) for error in lasting]
    u = math.hypot(*(part for part, _ in parts))
    if len(parts) == 1:
        return u, parts[0][1].distribution, parts[0][1].type, parts[0][1].dof
    denominator = sum(part**4 / source.dof for part, source in parts)
    return u, "normal", "B", u**4 / denominator if denominator else math.inf
