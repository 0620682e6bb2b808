from pbcore import ChainLink
from pbcore_reports._drawing.loops import in_loops, loops_diagram


def chain(*pairs):
    return [ChainLink(pair, pair, "cross-float", (), tuple(pair), "area", 1e-5) for pair in pairs]


def test_only_the_links_that_close_a_loop_are_marked():
    pairs = [("A", "X"), ("X", "Y"), ("A", "Y"), ("Y", "Z"), ("Z", "W"), ("Z", "W")]
    assert in_loops(pairs) == [True, True, True, False, True, True]


def test_two_standards_close_a_loop_and_a_line_has_none():
    assert len(list(loops_diagram(chain("AX", "BX")))) == 1
    assert list(loops_diagram(chain("AX", "XY", "AZ"))) == []
