"""Simulates so many evenings, in firms of some dozens each, on all cores. Exits with 1 if an invariant broke."""

import argparse
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

from .firm import EVENINGS, simulate, warm_up


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("evenings", type=int, nargs="?", default=10_000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first firm; the next one has the next")
    parser.add_argument("--jobs", type=int, help="default: all cores")
    given = parser.parse_args()
    seeds = range(given.seed, given.seed + max(1, -(-given.evenings // EVENINGS)))
    with ProcessPoolExecutor(given.jobs, initializer=warm_up) as pool:
        stories = list(pool.map(simulate, seeds))
    failed = [story for story in stories if story.broken]
    if failed:
        shortest = min(failed, key=lambda story: len(story.steps))
        print(*shortest.steps, f"That was: python -m tests.simulation {EVENINGS} --seed {shortest.seed}\n", sep="\n")
    summarise(stories)
    raise SystemExit(bool(failed))


def summarise(stories):
    slips, unnoticed, advice, seeds = Counter(), Counter(), Counter(), defaultdict(list)
    for story in stories:
        slips += story.slips
        unnoticed += story.unnoticed
        advice += story.advice
        seeds[story.broken].append(story.seed)
    print(f"{'slip':<30}{'made':>6}{'unnoticed':>11}")
    for name, made in [*slips.most_common(), ("all", slips.total())]:
        print(f"{name:<30}{made:>6}{unnoticed.total() if name == 'all' else unnoticed[name]:>11}")
    print("Advice followed:", ", ".join(f"{name.replace('_', ' ')} {times}" for name, times in advice.most_common()))
    sound = len(seeds.pop(None, []))
    print(f"{sum(story.evenings for story in stories)} evenings. {sound} of {len(stories)} firms came through.")
    for broken, found in seeds.items():
        print(f"{len(found):>4} ended by {broken}; seeds {' '.join(map(str, found[:20]))}")


if __name__ == "__main__":
    main()
