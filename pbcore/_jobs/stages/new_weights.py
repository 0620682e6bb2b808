"""The weight set that a stage hands on."""

from pbcore._balances.weights import Piece, WeightSet
from pbcore._jobs.reading.equipment.piece_names import check_name
from pbcore._jobs.reading.inputs.references import TO_STAGE
from pbcore._kernel.stages.first_order import Evaluated
from pbcore._kernel.stages.handing_over import named_output


def weights_of(evaluated: Evaluated) -> WeightSet | None:
    stage, new = evaluated.task.stage, evaluated.task.new_weights
    if new is None:
        return None
    pieces: dict[str, Piece] = {}
    for name, (mass, density) in new.pieces.items():
        check_name(name, pieces)
        pieces[name] = Piece(named_output(evaluated, mass), named_output(evaluated, density))
    return WeightSet(
        name=TO_STAGE + stage.name,
        id=stage.identity,
        basis="true",
        pieces=pieces,
        density=named_output(evaluated, new.density),
        gravity=None,
        place=stage.place,
        papers=new.papers,
    )
