# SPDX-License-Identifier: GPL-2.0-only
"""Compare the simulator with two CPUs of this machine, at its own costs."""

import argparse
import os
from pathlib import Path
from statistics import median

from simulator import output_of, simulate

ROUNDS = 9

Values = dict[str, float]


def values_of(*command: object) -> Values:
    pairs = (row.split("=") for row in output_of(*command).split())
    return {name: float(value) for name, value in pairs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("simulator", type=Path)
    parser.add_argument("real", type=Path)
    arguments = parser.parse_args()

    print(f"Load average {os.getloadavg()[0]:.1f}; {ROUNDS} rounds.")
    rounds = [(values_of(arguments.real, "costs"), values_of(arguments.real))
              for _ in range(ROUNDS)]
    costs = [f"{name}={median(cost[name] for cost, _ in rounds):.1f}"
             for name in rounds[0][0]]
    print("Costs here, in ns:", *costs)
    if median(cost["idle_exit"] for cost, _ in rounds) > 500_000:
        raise SystemExit("the machine is too busy: threads wait for a CPU")
    print(f"{'':12}{'median':>8}{'best':>8}{'simulated':>11}{'/ best':>8}")
    for name in rounds[0][1]:
        real = [figures[name] for _, figures in rounds]
        simulated = median(
            simulate(arguments.simulator, name, 2, seed + 1, *costs).figure
            for seed in range(ROUNDS))
        ratio = f"{simulated / max(real):.2f}" if max(real) else "-"
        print(f"{name:12}{median(real):8.3g}{max(real):8.3g}{simulated:11.3g}"
              f"{ratio:>8}")


if __name__ == "__main__":
    main()
