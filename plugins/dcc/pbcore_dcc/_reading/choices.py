"""Where a certificate has several results, the job chooses one."""

import re
from collections.abc import Sequence
from typing import TypeVar

from pbcore.plugin import TableRequest
from pbcore_dcc._reading.tree import Node

_T = TypeVar("_T")

STATES = {
    "beforeAdjustment": "before adjustment (as found)",
    "afterAdjustment": "after adjustment (as left)",
    "beforeRepair": "before repair (as found)",
    "afterRepair": "after repair (as left)",
}
_ABOUT_OTHERS = ("measuringEquipments", "usedMethods", "usedSoftware")
_MOST_LISTED = 12


def is_about_the_item(node: Node) -> bool:
    return node.within(*_ABOUT_OTHERS) is None


def is_a_result(node: Node) -> bool:
    """PTB's good practice puts the results from before an adjustment among the conditions."""
    holder = node.within("result", "influenceCondition", "metaData", *_ABOUT_OTHERS)
    return holder is not None and (holder.tag == "result" or _holds_results(holder))


def _holds_results(condition: Node) -> bool:
    if not condition.text_at("status"):
        return False
    types = [quantity.types for quantity in condition.below("quantity")]
    is_adjustment = not condition.types.isdisjoint({"adjustment", "repair", "conventionalMass"})
    return any("measurementError" in tags or (tags and is_adjustment) for tags in types)


def state_of(node: Node) -> str:
    """The words of `STATES` that hold for a result, or none."""
    if stated := node.within("influenceCondition"):
        return STATES.get(stated.text_at("status"), "")
    for holder in node.upward():
        conditions = holder.at("influenceConditions/influenceCondition")
        statuses = {_status_given_by(condition) for condition in conditions} & STATES.keys()
        if len(statuses) == 1:
            return STATES[statuses.pop()]
    return ""


def _status_given_by(condition: Node) -> str:
    """Beside a condition that holds the earlier results itself, the others are the later ones."""
    status = condition.text_at("status")
    if not _holds_results(condition):
        return status
    return status.replace("before", "after") if status.startswith("before") else ""


def labels_of(nodes: Sequence[Node]) -> list[str]:
    """For each result, the fewest words that tell it from the others."""
    states = [state_of(node) for node in nodes]
    if all(states) and len(set(states)) == len(nodes):
        return states
    titles = [[outer.name for outer in node.upward() if outer.name][::-1] for node in nodes]
    shared = set.intersection(*map(set, titles))
    labels = []
    for state, of_state in zip(states, titles, strict=True):
        telling = [title for title in of_state if title not in shared] or of_state[-1:]
        labels.append(", ".join(filter(None, [state, *telling]))[:160] or "results")
    return labels


def choose(options: Sequence[tuple[str, _T]], request: TableRequest, ask: str = "") -> _T:
    """The option that `sheet` names, by its number or by words of its label.

    With a reason to `ask`, even a single option is not taken unless the job names it.
    """
    sheet = request.sheet
    if sheet is None and len(options) == 1 and not ask:
        return options[0][1]
    if isinstance(sheet, int) and 1 <= sheet <= len(options):
        return options[sheet - 1][1]
    if isinstance(sheet, str) and (wanted := _plain(sheet)):
        exact = [item for label, item in options if _plain(label) == wanted]
        fitting = exact or [
            item for number, (label, item) in enumerate(options, 1) if _fits(wanted, number, label)
        ]
        if len(fitting) == 1:
            return fitting[0]
    listing = "; ".join(
        f'{number}: "{label}"' for number, (label, _) in enumerate(options[:_MOST_LISTED], 1)
    )
    fault = ask or "has several results"
    if sheet is not None:
        fault = f'has no single result "{sheet}"'
    raise ValueError(
        f"{fault} ({listing}{'; and more' * (len(options) > _MOST_LISTED)}); choose one by its "
        f'number or by words of its name, as in {{ file = "{request.name}", sheet = 1 }}'
    )


def _fits(wanted: str, number: int, label: str) -> bool:
    """Digits are a result's number, or a whole number in its label: "2" is not in "20"."""
    if wanted.isdecimal():
        return wanted in (str(number), *re.findall(r"\d+", label))
    return wanted in _plain(label)


def _plain(text: str) -> str:
    return " ".join(text.casefold().replace("-", " ").split())


def contents_of(root: Node) -> str:
    """What a certificate has instead, for a refusal."""
    results = [node for node in root.below("result", "list", "quantity") if is_a_result(node)]
    names = dict.fromkeys(f'"{node.name[:60]}"' for node in results if node.name)
    return f" (it has {', '.join([*names][:6])})" if names else ""
