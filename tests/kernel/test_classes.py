"""Our `frozen` and `define` make classes that behave as those of attrs do."""

import inspect
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import attrs
import pytest
from helpers import seeded
from hypothesis import given
from hypothesis import strategies as st

from pbcore._kernel import classes
from pbcore.plugin import Axis


def made_by(decorator):
    @decorator
    class Weight:
        name: str
        mass: float = attrs.field(repr=False)
        note: int = attrs.field(eq=False)
        marks: list = attrs.field(hash=False)

    return Weight


OURS, THEIRS = made_by(classes.frozen), made_by(attrs.frozen)
FIELDS = st.tuples(
    st.sampled_from("ab"),
    st.sampled_from([1.0, 2.0]),
    st.integers(0, 1),
    st.sampled_from([[], [1]]),
)


@seeded(200)
@given(FIELDS, FIELDS)
def test_they_compare_hash_and_print_alike(first, second):
    def behaviour(cls):
        one, other = cls(*first), cls(*second)
        return one == other, one != other, hash(one) == hash(other), repr(one), one == first

    assert behaviour(OURS) == behaviour(THEIRS)


def test_a_subclass_is_another_kind_of_thing():
    class Heavier(OURS):
        pass

    assert Heavier("a", 1.0, 0, []) != OURS("a", 1.0, 0, [])


def test_one_without_equality_is_only_itself():
    cls = made_by(classes.frozen(eq=False))
    assert len({cls("a", 1.0, 0, []), cls("a", 1.0, 0, [])}) == 2


def test_only_a_frozen_one_has_a_hash_and_only_another_can_change():
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        OURS("a", 1.0, 0, []).name = "b"
    weight = made_by(classes.define)("a", 1.0, 0, [])
    weight.marks.append(weight)
    weight.name = "b"
    assert repr(weight) == "Weight(name='b', note=0, marks=[...])"
    with pytest.raises(TypeError, match="unhashable"):
        hash(weight)


@classes.frozen
class Serial:
    text: str

    def __repr__(self):
        return f"no. {self.text}"


def test_a_class_keeps_its_own_way_of_printing():
    assert repr(Serial("7")) == "no. 7"


@pytest.mark.parametrize(
    "first_use",
    [
        lambda cls: [field.name for field in attrs.fields(cls)],
        lambda cls: list(inspect.signature(cls).parameters),
        lambda cls: list(attrs.asdict(cls("a", 1.0, 0, []))),
    ],
)
def test_a_class_is_whole_however_it_is_first_used(first_use):
    assert first_use(made_by(classes.frozen)) == ["name", "mass", "note", "marks"]


@pytest.mark.parametrize("is_used", [False, True])
def test_a_class_lists_its_fields(is_used):
    cls = made_by(classes.frozen)
    if is_used:
        cls("a", 1.0, 0, [])
    assert {"name", "mass"} <= set(dir(cls)) & set(dir(mock.Mock(spec=cls)))
    assert not hasattr(object.__new__(cls), "name")


@pytest.mark.parametrize("decorator", [attrs.frozen, attrs.define, classes.frozen])
def test_a_lab_extends_a_class_that_was_never_used(decorator):
    @decorator
    class Marked(made_by(classes.frozen)):
        mark: str = "*"

    marked = Marked("a", 1.0, 0, [])
    assert attrs.astuple(marked) == ("a", 1.0, 0, [], "*")
    assert marked != attrs.evolve(marked, mark="**")
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        marked.mark = ""


def test_threads_may_be_the_first_to_use_a_class_together():
    for _ in range(20):
        with ThreadPoolExecutor(4) as pool:
            made = pool.map(made_by(classes.frozen), "aaaa", [1.0] * 4, range(4), [[]] * 4)
        assert len(set(made)) == 1


def test_unpickling_may_be_the_first_use_of_a_class():
    script = "import pickle, sys; a, b = pickle.load(sys.stdin.buffer); print(a == b, a)"
    twins = pickle.dumps([Axis("p", "Pa"), Axis("p", "Pa")])
    done = subprocess.run([sys.executable, "-c", script], input=twins, capture_output=True)
    assert done.stdout.startswith(b"True Axis(label='p', unit='Pa'")
