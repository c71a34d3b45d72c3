"""How often the warning about reverse-worded items is a false alarm, and how often it finds one."""

from itertools import product

from allsubsets.data.coding.variable import Variable
from allsubsets.data.derive.reversed_items import against_the_rest
from allsubsets.data.locate.found import ColumnHeading
from tests.data.helpers import ratings

RUNS = 1_000


def rates(*, rows, items, loading, in_score, runs):
    """The shares of samples with any alarm, and with the right one once q1 is turned round."""
    alarms = found = 0
    for seed in range(runs):
        frame = ratings(rows, " ".join(f"q{j}" for j in range(items)), seed, loading)
        columns = frame.to_numpy().T
        variables = [Variable(ColumnHeading(f"q{j}"), j, own) for j, own in enumerate(columns)]
        alarms += bool(against_the_rest(variables, in_score=in_score))
        variables[1].values = 6 - variables[1].values
        found += list(against_the_rest(variables, in_score=in_score)) == ["q1"]
    return alarms / runs, found / runs


def main():
    print("in score  loading  items  rows  false alarms  found")
    for in_score, loading, items, rows in product((True, False), (0, 0.4, 0.7), (4, 20), (30, 200)):
        alarms, found = rates(rows=rows, items=items, loading=loading, in_score=in_score, runs=RUNS)
        print(f"{in_score!s:>8} {loading:>8} {items:>6} {rows:>5} {alarms:>13.2%} {found:>6.1%}")


if __name__ == "__main__":
    main()
