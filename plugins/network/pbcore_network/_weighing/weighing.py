"""The masses of a set's pieces, by substitution against standards (EAL-G26 5.3.1)."""

import datetime
import statistics
from collections.abc import Sequence

import attrs
import numpy as np

from pbcore import Papers, StageResult
from pbcore.maths import total
from pbcore.plugin import (
    MISSING_UNCERTAINTY,
    STANDARDS,
    HoldsFor,
    Input,
    NewWeights,
    Numbers,
    Option,
    Outputs,
    Stage,
    Task,
)
from pbcore_network._weighing.codes import LARGE_DIFFERENCE, SHARED_VOLUME
from pbcore_network._weighing.cycles import ORDERS, read_cycles
from pbcore_network._weighing.order_check import review_order
from pbcore_network._weighing.pieces import Piece, conventional_mass, read_pieces
from pbcore_network._weighing.repeatability import repeatabilities
from pbcore_network._weighing.report import CONVENTIONAL, describe_weighing

_DENSITIES = (500, 23_000)
_LARGEST_DIFFERENCE = 0.1
_ALIKE_MASSES = 0.01
_PAPERS = (
    Option("description", "What the weighed set is: maker and type", required=False),
    Option("serial", "Its serial number", required=False),
    Option("certificate", "The number of the certificate of this weighing", required=False),
    Option("due", "The last day on which the weighing holds", type=datetime.date, required=False),
)


class WeighingTask(Task):
    """The true and conventional masses of a weight set, by substitution against standards."""

    name = "weighing"
    inputs = (
        STANDARDS,
        Option("piece", "The name of the piece that is weighed", column=True),
        Option("load", "The standards that it is weighed against", type=list, column=True),
        Input("difference", "kg", "Piece minus standards", range=(-100, 100), required=False),
        Input("reading", "kg", "Reading of the comparator", range=(-2000, 2000), required=False),
        Option(
            "order",
            "The order of the readings: A is the standards, and B the piece",
            choices=tuple(ORDERS),
            required=False,
        ),
        Input(
            "density", "kg/m^3", "Density of the piece", range=_DENSITIES, required=False, gaps=True
        ),
        Input("volume", "m^3", "Volume of the piece", range=(1e-12, 1), required=False, gaps=True),
        *_PAPERS,
    )
    titles = {"difference": "Difference on the comparator"}  # noqa: RUF012

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._pieces = pieces = read_pieces(stage, read_cycles(stage))
        self._points = stage.plain.points
        masses, densities = zip(*map(self._checked, pieces), strict=True)
        review_order(stage, pieces)
        self._warn_of_shared_volumes(densities)
        self._repeatabilities = list(repeatabilities(stage, pieces, masses))
        self._warn_of_exact_standards()
        names = [piece.name for piece in pieces]
        self.units = dict.fromkeys([*names, CONVENTIONAL], "kg") | {"density": "kg/m^3"}
        self.holds_for = dict.fromkeys(names, HoldsFor(kind="factor"))
        self.new_weights = NewWeights(
            {name: (name, f"pieces.{row}.density") for row, name in enumerate(names)},
            density=f"pieces.{_usual(pieces, densities)}.density",
            papers=self._papers(),
        )

    def _checked(self, piece: Piece) -> tuple[np.ndarray, float]:
        """Its plain mass by each cycle, and its density."""
        stage, bulk = self.stage, self._points[piece.bulk_row][piece.bulk]
        masses = np.array(piece.masses(self._points.__getitem__, bulk))
        for cycle, mass in zip(piece.cycles, masses, strict=True):
            difference = cycle.difference(self._points.__getitem__)
            if mass <= 0:
                message = "leaves the piece no mass; check its unit, and the load"
                raise stage.refusal(message, cycle.key, cycle.rows)
            if abs(difference) > _LARGEST_DIFFERENCE * (mass - difference):
                stage.warn(
                    f'puts "{piece.name}" over a tenth from its standards; check that it is piece '
                    "minus standards, in the right unit, and that the load names all of them",
                    cycle.key,
                    cycle.rows,
                    code=LARGE_DIFFERENCE,
                )
        density = float(piece.density(masses.mean(), bulk))
        if not _DENSITIES[0] <= density <= _DENSITIES[1]:
            raise stage.refusal(
                f'gives "{piece.name}" a density of {density:.3g} kg/m³; check it and its unit',
                piece.bulk,
                [piece.bulk_row],
            )
        return masses, density

    def _warn_of_shared_volumes(self, densities: Sequence[float]) -> None:
        by_volume: dict[float, list[tuple[float, str]]] = {}
        for piece, density in zip(self._pieces, densities, strict=True):
            if piece.bulk == "volume":
                volume = float(self._points[piece.bulk_row]["volume"])
                by_volume.setdefault(volume, []).append((density, piece.name))
        for found in by_volume.values():
            (low, lightest), (high, heaviest) = min(found), max(found)
            if high > (1 + _ALIKE_MASSES) * low:
                self.stage.warn(
                    f'is the same for "{lightest}" and "{heaviest}", which gives them {low:.0f} '
                    f"and {high:.0f} kg/m³; give each piece its own in a column volume, or give "
                    "their density instead",
                    "volume",
                    code=SHARED_VOLUME,
                )

    def _warn_of_exact_standards(self) -> None:
        variances = np.diag(self.stage.covariance(lambda point: point["load"].apparent_mass(0.0)))
        if exact := np.flatnonzero(variances <= 0).tolist():
            self.stage.warn(
                "has no uncertainty, so U lacks that of the standards; give their set one, as in "
                'mass = { U = "1 ppm", k = 2 }',
                "load",
                exact,
                code=MISSING_UNCERTAINTY,
            )

    def _papers(self) -> Papers:
        stage = self.stage
        stated = {key.name: stage.option(key.name) for key in _PAPERS if stage.has(key.name)}
        papers = Papers(calibrated=stage.date, **stated)
        if papers.due and stage.date and papers.due < stage.date:
            raise stage.refusal(f"is before the weighing of {stage.date}; check both dates", "due")
        return papers

    def evaluate(self, numbers: Numbers) -> Outputs:
        results, rows = {}, []
        for piece, repeatability in zip(self._pieces, self._repeatabilities, strict=True):
            bulk = numbers.points[piece.bulk_row][piece.bulk]
            points = {row: repeatability.view(numbers.points[row]) for row in piece.rows}
            mass = total(piece.masses(points.__getitem__, bulk)) / len(piece.cycles)
            if repeatability.error:
                mass = mass + numbers[repeatability.error]
            density = piece.density(mass, bulk)
            results[piece.name] = mass
            rows.append({CONVENTIONAL: conventional_mass(mass, density), "density": density})
        return Outputs(results=results, tables={"pieces": rows})

    def describe(self, result: StageResult) -> StageResult:
        serial = self.stage.option("serial") or ""
        return describe_weighing(attrs.evolve(result, serial=serial), self.stage, self._pieces)


def _usual(pieces: Sequence[Piece], densities: Sequence[float]) -> int:
    """The index of a piece with the commonest density, among those that state one if any does."""
    stated = [row for row, piece in enumerate(pieces) if piece.bulk == "density"]
    rows = stated or list(range(len(pieces)))
    commonest = statistics.mode(densities[row] for row in rows)
    return next(row for row in rows if densities[row] == commonest)
