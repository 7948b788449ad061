from collections import Counter

from .firm import LATE_NEWS, SLIPS, simulate, warm_up


def test_a_green_evening_means_a_right_book():
    warm_up()
    slips = Counter()
    for seed in range(4):
        story = simulate(seed)
        assert not story.broken, "\n".join([*story.steps, f"seed {seed}"])
        slips += story.slips
    assert set(slips) >= {*SLIPS, LATE_NEWS}
