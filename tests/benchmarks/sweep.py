"""A long sweep of option combinations on awkward data. Give the first seed and the last."""

import sys
import traceback
import warnings
from collections import Counter

from tests.every_output import awkward_case, gives_results


def main(first=0, last=1000):
    warnings.simplefilter("error")
    ends, faults = Counter(), set()
    for seed in range(first, last + 1):
        try:
            ends["results" if gives_results(seed) else "refusals"] += 1
        except Exception as error:
            ends["faults"] += 1
            places = traceback.extract_tb(error.__traceback__)
            own = [
                f"{p.filename.split('/')[-1]}:{p.lineno}"
                for p in places
                if "site-" not in p.filename
            ]
            if own[-1] not in faults:
                faults.add(own[-1])
                print(seed, repr(error), *own[-4:], *awkward_case(seed)[1:], "\n", flush=True)
    print(dict(ends))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
