"""Our `frozen` and `define` make classes that behave as those of attrs do."""

import attrs
import pytest
from helpers import seeded
from hypothesis import given
from hypothesis import strategies as st

from pbcore._kernel import classes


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
