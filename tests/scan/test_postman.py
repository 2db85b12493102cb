import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pend.scan.postman import Costs, cheapest_trails


def costs(links, start, skip):
    before, after, link = map(np.array, zip(*links, strict=True))
    count = len(start)
    needed = np.ones(count, bool)
    return Costs(np.array(skip), np.array(start), np.ones(count), needed, before, after, link)


def test_a_spur_is_walked_there_and_back_when_that_beats_lifting_the_pen():
    # The stem of a cursive i: in along arc 0, up and down arc 1, out along arc 2.
    links = [(0, 2, 0.1), (2, 3, 0.1), (3, 4, 0.1), (0, 4, 0.1)]
    assert cheapest_trails(costs(links, [0.0, 1, 1, 1, 1, 1], [0.0] * 6)) == [[0, 2, 3, 4]]


def test_a_ring_is_opened_where_a_start_is_cheapest():
    links = [(0, 2, -5.0), (2, 4, -5.0), (4, 0, -5.0)]
    assert cheapest_trails(costs(links, [2.0, 2, 1, 2, 2, 2], [0.0] * 6)) == [[2, 4, 0]]


@given(st.integers(0, 10**6))
def test_every_arc_is_walked_by_links_that_exist_and_no_pass_twice(seed):
    rng = np.random.default_rng(seed)
    pairs = {(a, b) for a, b in rng.integers(12, size=(20, 2)).tolist() if a != b}
    links = [(a, b, rng.normal(-1)) for a, b in sorted(pairs)]
    trails = cheapest_trails(costs(links, rng.normal(size=12), rng.normal(size=12)))
    walked = [each for trail in trails for each in trail]
    assert len(walked) == len(set(walked))
    assert {each // 2 for each in walked} == set(range(6))
    assert all((t[n], t[n + 1]) in pairs for t in trails for n in range(len(t) - 1))
