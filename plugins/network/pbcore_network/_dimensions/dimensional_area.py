"""The effective area of a primary piston and cylinder, from their measured radii."""

import math
import operator
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from pbcore import StageResult, physics
from pbcore.maths import Number, total
from pbcore.plugin import (
    OUTSIDE_FORMULA,
    REFERENCE_TEMPERATURE,
    Feed,
    Input,
    Numbers,
    Option,
    Outputs,
    Point,
    Stage,
    Task,
)
from pbcore_network._dimensions import codes
from pbcore_network._dimensions.gap_flow import Flow, Station, refined
from pbcore_network._dimensions.profile_report import (
    describe_profile,
    describe_straight_gap,
    millimetres,
)
from pbcore_network._dimensions.row_checks import review_rows, review_uncertainties, shared_variance
from pbcore_network._dimensions.surface import Surface
from pbcore_network._dimensions.validity import THIN_GAS, conditions_of, is_negative_gauge

_WIDE_GAP = 50e-6
_RADIUS = Input(
    "piston_radius", "m", "Radius of the piston", range=(1e-4, 0.15), required=False, gaps=True
)
_DIAMETER = attrs.evolve(
    _RADIUS, name="piston_diameter", help="Diameter of the piston", range=(2e-4, 0.3)
)
_INLET = Input(
    "inlet",
    "Pa",
    "For a gas: the absolute pressure under the piston",
    range=(0, 2e8),
    required=False,
    absolute=True,
)


class DimensionalAreaTask(Task):
    """The effective area without distortion, from the sizes of a piston and its bore."""

    name = "dimensional-area"
    inputs = (
        Option("medium", "What flows in the gap", choices=("liquid", "gas")),
        Input(
            "position",
            "m",
            "Distance from the high-pressure end. Without it, the gap is straight",
            range=(-1, 1),
            required=False,
            exact=True,
        ),
        _RADIUS,
        attrs.evolve(_RADIUS, name="cylinder_radius", help="Radius of the bore"),
        _DIAMETER,
        attrs.evolve(_DIAMETER, name="cylinder_diameter", help="Diameter of the bore"),
        Option("generatrix", "The line along which it was measured", required=False, column=True),
        _INLET,
        attrs.evolve(_INLET, name="outlet", help="For a gas: the absolute pressure above it"),
        attrs.evolve(
            REFERENCE_TEMPERATURE,
            help="Temperature at which the radii hold",
            default=physics.ZERO_CELSIUS + 20,
            exact=True,
        ),
    )

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self.units = {"area": "m^2", "narrowest_gap": "m"}
        self._is_straight = not stage.has("position")
        needs_flow = not self._is_straight or stage.has("inlet") or stage.has("outlet")
        self._is_gas = stage.option("medium") == "gas" and needs_flow
        self._check_conditions()
        self._surfaces = Surface(stage, "piston"), Surface(stage, "cylinder")
        measured = self._engagement()
        self._positions = refined(measured, self._open_gaps(measured))
        self._weights = [[own.weights(x) for x in self._positions] for own in self._surfaces]
        if self._is_straight and any(len(each.rows) > 1 for each in self._surfaces):
            stage.warn(
                "missing, so each row is taken as a straight line along the whole gap; if the rows "
                "were measured at different heights, add their positions",
                "position",
                code=codes.NO_POSITIONS,
            )
        review_rows(stage, self._surfaces, self._weights, *measured[[0, -1]])
        self._plain = self._stations(stage.plain.points)
        self._narrowest = int(np.argmin([station.gap for station in self._plain]))
        self._spreads = list(self._declare_spreads())
        first = stage.plain.points[0]
        flow, air_pressure = self._flow(first), float(np.mean(stage.unheard["air.pressure"]))
        is_negative = is_negative_gauge(flow, air_pressure)
        conditions = conditions_of(flow, self._plain, self._rough_u, is_negative)
        temperature = float(first["reference_temperature"])
        self._conditions = attrs.evolve(conditions, temperature=temperature, kind="factor")
        self.holds_for = {"area": self._conditions}

    def _check_conditions(self) -> None:
        stage = self.stage
        for key in ("reference_temperature", *(("inlet", "outlet") if self._is_gas else ())):
            if np.ptp(stage.each(operator.itemgetter(key))):
                raise stage.refusal("differs from row to row; give one value", key)
        flow = self._flow(stage.plain.points[0])
        if flow.inlet <= flow.outlet:
            raise stage.refusal(
                "must lie above outlet; give both as absolute pressures. In negative-gauge mode "
                "the air is at the inlet, and position counts from that end",
                "inlet",
            )
        if self._is_gas and flow.outlet < THIN_GAS:
            stage.warn(
                "near a vacuum the flow in the gap is not viscous, so the area is approximate and "
                "U lacks that; in gauge mode, give the pressure of the air here",
                "outlet",
                code=OUTSIDE_FORMULA,
            )

    def _engagement(self) -> np.ndarray:
        """Every measured position at which both surfaces are known."""
        start = max(own.positions[0] for own in self._surfaces)
        end = min(own.positions[-1] for own in self._surfaces)
        if end <= start:
            raise self.stage.refusal(
                "the piston and the bore were measured over no common length; count both from "
                "the high-pressure end",
                "position",
            )
        positions = np.union1d(*(own.positions for own in self._surfaces))
        positions = positions[(positions >= start) & (positions <= end)]
        for own in self._surfaces:
            between = (positions[1:] + positions[:-1]) / 2
            if len(unknown := between[np.isnan(own.profiles(between)).all(axis=0)]):
                raise self.stage.refusal(
                    f"no generatrix of the {own.name} passes {millimetres(unknown[0])}; give the "
                    "rows of one line the same name",
                    "generatrix",
                )
        return np.asarray(positions)

    def _open_gaps(self, positions: np.ndarray) -> np.ndarray:
        """The mean gaps. The piston turns, so each of its lines meets each of the bore's."""
        piston, bore = (own.profiles(positions) for own in self._surfaces)
        least = np.nanmin(bore, axis=0) - np.nanmax(piston, axis=0)
        if len(closed := np.flatnonzero(least < 1e-12)):
            raise self.stage.refusal(
                f"the gap closes{self._at(positions[closed[0]])}, where it is "
                f"{least[closed[0]] * 1e6:.3f} µm; check the sizes there, and that the piston's "
                "and the cylinder's are not swapped",
                "" if self._is_straight else "points",
            )
        gaps: np.ndarray = np.nanmean(bore, axis=0) - np.nanmean(piston, axis=0)
        if gaps.min() > _WIDE_GAP:
            self.stage.warn(
                f"the gap is nowhere under {millimetres(gaps.min())}; check that radii and "
                "diameters each stand under their own key",
                code=codes.WIDE_GAP,
            )
        elif gaps.max() > _WIDE_GAP:
            self.stage.warn(
                f"the gap widens to {millimetres(gaps.max())} at position "
                f"{millimetres(positions[gaps.argmax()])}; unless that is a groove or a chamfer, "
                "check the radii there",
                code=codes.WIDE_GAP,
            )
        return gaps

    def _at(self, position: float) -> str:
        return "" if self._is_straight else f" at position {millimetres(position)}"

    def _declare_spreads(self) -> Iterator[Feed]:
        """Each generatrix gives an area; their mean has the type A uncertainty s/√n."""
        flow = self._flow(self.stage.plain.points[0])
        profiles = [own.profiles(self._positions) for own in self._surfaces]
        means = [np.nanmean(own, axis=0) for own in profiles]
        for which, surface in enumerate(self._surfaces):
            areas = []
            for line in (line for line in profiles[which] if not np.isnan(line).all()):
                radii = [*means]
                radii[which] = np.where(np.isnan(line), means[which], line)
                areas.append(flow.area(self._at_positions(*(own.tolist() for own in radii))))
            if len(areas) > 1:
                u = float(np.std(areas, ddof=1)) / math.sqrt(len(areas))
                yield self.stage.error(f"{surface.name}_generatrices", u, "m^2", dof=len(areas) - 1)

    def _rough_u(self) -> float:
        """That of π r R from the errors that the radii share, which is most of the area's."""
        variance = shared_variance(self.stage, self._surfaces)
        return math.pi * float(self._plain[0].piston) * math.sqrt(variance)

    def _flow(self, point: Point) -> Flow:
        return Flow(True, point["inlet"], point["outlet"]) if self._is_gas else Flow()

    def _stations(self, points: Sequence[Point]) -> list[Station]:
        pairs = zip(self._surfaces, self._weights, strict=True)
        return self._at_positions(*(own.radii(points, weights) for own, weights in pairs))

    def _at_positions(self, piston: Sequence[Number], bore: Sequence[Number]) -> list[Station]:
        return list(map(Station, self._positions.tolist(), piston, bore))

    def evaluate(self, numbers: Numbers) -> Outputs:
        stations = self._stations(numbers.points)
        area = self._flow(numbers.points[0]).area(stations)
        spread = total(numbers[error] for error in self._spreads)
        gap = stations[self._narrowest].gap
        return Outputs(results={"area": area + spread, "narrowest_gap": gap})

    def describe(self, result: StageResult) -> StageResult:
        stage, gap = self.stage, result.results["narrowest_gap"]
        if gap.value < 2 * gap.U:
            stage.warn(
                f"the gap{self._at(self._positions[self._narrowest])} is under "
                "twice its U, so the area is far from linear in the radii; check U by Monte Carlo",
                code=codes.UNCERTAIN_GAP,
            )
        review_uncertainties(stage, self._surfaces)
        if self._is_straight:
            return describe_straight_gap(result, self._conditions)
        flow = self._flow(stage.plain.points[0])
        return describe_profile(result, self._plain, flow, self._conditions)
