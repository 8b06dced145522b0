"""The texts that may name a model's file."""

from cellfree._scenario.own_code import texts_passed

MINE = """
@torch.no_grad()
def f(network, rng, path="a.pt", size=3, *, needed, other=Path("b.pt")):
    return load("c.pt")
"""


def test_a_default_counts_unless_an_option_takes_its_place(here):
    (here / "mine.py").write_text(MINE)
    assert sorted(texts_passed(["mine.py:f"], None)) == ["a.pt", "b.pt"]
    assert sorted(texts_passed(["mine.py:f"], {"path": "d.pt", "size": 4})) == ["b.pt", "d.pt"]
