import math

from pandalus import prose


def test_numbers_round_to_what_they_can_support():
    assert [prose.number(x) for x in (169_282, 0.32367, -0.0421, 0)] == ["169,000", "0.324", "−0.0421", "0"]
    assert prose.number(-0.001, 2) == "0.00"
    assert prose.number(math.nan) == prose.percent(math.inf) == "–"


def test_words_follow_the_numbers():
    assert [prose.relative(x, 10) for x in (12, 7.5, 10.01)] == ["20% above", "25% below", "level with"]
    assert prose.years([1997, 1992, 1993, 1994]) == "1992–1994 and 1997"
    assert prose.listing("abcdef", most=2) == "a, b and 4 more"
    assert [prose.count(n, "pot") for n in (1, 1204)] == ["1 pot", "1,204 pots"]
