"""A program written against a release keeps working. `surface.py` says what is held to that."""

import ast
import collections
import copy
import functools
import importlib
import pickle
import re

import pytest
from helpers import ROOT, job
from simulation import REGISTRY
from surface import PUBLIC, surface

import pbcore

RELEASED = ROOT / "tests" / "released"
MOVED_BY_1_1 = {
    f"pbcore.InfluenceQuantity.{name}": f"pbcore.BudgetRow.{name}"
    for name in ("contribution", "distribution", "sensitivity", "share", "type")
}
"""That protocol asks for less since then. The rows, which 1.0 meant by it, still have them all."""


def parsed(lines):
    """What is said of each name."""
    found = collections.defaultdict(list)
    for line in lines:
        name, facts = re.fullmatch(r"([\w.]+) ?(.*)", line).groups()
        found[name].append(facts)
    return found


@functools.cache
def today():
    return dict(parsed(surface()))


def breaks(released):
    for name in released:
        current = today().get(MOVED_BY_1_1.get(name, name), [])
        for fact in released[name]:
            if not any(keeps(fact, candidate) for candidate in current):
                yield f"{name} {fact} is now {current or 'gone'}"


def keeps(then, now):
    if then.startswith("needs"):
        return now.startswith("needs") and set(now.split()) <= set(then.split())
    if then.startswith("("):
        return now.startswith("(") and takes_every_call(arguments(then), arguments(now))
    return then == now or not (then or now.startswith("("))


def arguments(signature):
    return ast.parse(f"def f{signature}: ...").body[0].args


def takes_every_call(then, now):
    old, new = defaults(then), defaults(now)
    by_name = {argument.arg for argument in (*now.args, *now.kwonlyargs)}
    places, new_places = (
        [argument.arg for argument in (*each.posonlyargs, *each.args)] for each in (then, now)
    )
    return (
        places == (new_places if then.vararg else new_places[: len(places)])
        and all(argument.arg in by_name for argument in (*then.args, *then.kwonlyargs))
        and all(new.get(name) == value for name, value in old.items() if value is not None)
        and all(value is not None for name, value in new.items() if name not in old)
        and bool(now.vararg or not then.vararg)
        and bool(now.kwarg or not then.kwarg)
    )


def defaults(signature):
    """The text of each argument's default, or None if it must be given."""
    placed = [*signature.posonlyargs, *signature.args]
    values = [None] * (len(placed) - len(signature.defaults)) + signature.defaults
    pairs = zip([*placed, *signature.kwonlyargs], values + signature.kw_defaults, strict=True)
    return {argument.arg: value and ast.unparse(value) for argument, value in pairs}


@pytest.mark.parametrize("file", sorted(RELEASED.glob("surface-*.txt")), ids=lambda file: file.stem)
def test_every_released_member_is_there_and_takes_the_same_calls(file):
    found = list(breaks(parsed(file.read_text(encoding="utf-8").splitlines())))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("then", "now", "is_kept"),
    [
        ("(a, b=1)", "(a, b=1, c=2, *, d=3)", True),
        ("(a, *, b)", "(a=0, b=1)", True),
        ("(a, b=1)", "(a, c=2, b=1)", False),
        ("(a, b=1)", "(a, *, b=1)", False),
        ("(a, b=1)", "(a, b=2)", False),
        ("(a, b=1)", "(a, b)", False),
        ("(a)", "(b)", False),
        ("(a)", "(a, /)", False),
        ("(a)", "(a, *, b)", False),
        ("(a, *rest)", "(a, b=1, *rest)", False),
        ("(*rest)", "()", False),
        ("(**keys)", "()", False),
        ("(self)", "", False),
        ("", "(self)", False),
        ("= 1", "= 2", False),
        ("needs a b", "needs a", True),
        ("needs a", "needs a b", False),
    ],
)
def test_a_break_is_told_from_an_addition(then, now, is_kept):
    assert keeps(then, now) == is_kept


@pytest.mark.parametrize("file", sorted(RELEASED.glob("names-*.txt")), ids=lambda file: file.stem)
def test_every_released_name_and_key_is_still_there(file):
    names = {*today(), "pbcore.__version__"}
    for kind in ("commands", "fluids", "formats", "readers", "record_readers"):
        names |= {f"{kind}:{item.name}" for item in REGISTRY.all(kind)}
    for item in (*REGISTRY.all("instruments"), *REGISTRY.all("influences"), *REGISTRY.all("tasks")):
        names |= {
            f"{item.name}:{key.name}" for key in (*item.inputs, *getattr(item, "readings", ()))
        }
    assert set(file.read_text().split()) - names == set()


@pytest.mark.parametrize("module", PUBLIC)
def test_a_module_lists_its_names_before_they_are_loaded(module, monkeypatch):
    module = importlib.import_module(module)
    for name in module.__all__ if hasattr(module, "__getattr__") else ():
        monkeypatch.delitem(vars(module), name, raising=False)
    assert set(module.__all__) <= set(dir(module))


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]
)
def test_a_job_and_its_result_can_be_copied_and_pickled(duplicate):
    work = job(RELEASED / "format-2" / "chain.toml")
    result = work.run()
    assert pbcore.to_json(duplicate(result)) == pbcore.to_json(result)
    assert pbcore.to_json(duplicate(work).run()) == pbcore.to_json(result)
