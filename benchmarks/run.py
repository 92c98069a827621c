"""Time Krigwell beside its peers, and print a Markdown table.

    python benchmarks/run.py [--no-peers] [--list] [workload or module ...]

The exit status is 1 if a result disagrees with a peer's, or a target that must be reached is missed.
"""

from __future__ import annotations

import argparse
import importlib
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from harness import Disagreement, Timed, Unavailable, Workload, peak_megabytes, print_header, print_row

RUNS = 15
OUR_SECONDS, PEER_SECONDS = 3.0, 10.0  # no further run starts once so much time is spent
COLUMNS = ("Workload", "Krigwell (s)", "CPU (s)", "Peak (MB)", "Peers (s; agreement)", "Speed-up", "Must reach", "Aim")


def discover(names: list[str]) -> dict[str, tuple[str, Workload]]:
    """The named workloads, or all, each with the name of its module."""
    found = {}
    for path in sorted((Path(__file__).parent / "workloads").glob("[!_]*.py")):
        for workload in getattr(importlib.import_module(f"workloads.{path.stem}"), "WORKLOADS", []):
            found[workload.name] = (path.stem, workload)
    unknown = set(names) - set(found) - {module for module, _ in found.values()}
    if unknown:
        sys.exit(f"No workload is named {', '.join(sorted(unknown))}. Choose from {', '.join(found)}.")
    return {name: entry for name, entry in found.items() if not names or name in names or entry[0] in names}


def repeated(run: Callable[[], Timed], budget: float) -> Timed:
    """The median time of as many runs as fit the budget, and the last result."""
    times: list[float] = []
    start = time.perf_counter()
    while not times or (len(times) < RUNS and time.perf_counter() - start < budget):
        result = None  # so that two results are never held at once
        seconds, result = run()
        times.append(seconds)
    return Timed(statistics.median(times), result)


def measure(workload: Workload, with_peers: bool) -> dict[str, Any]:
    data, times, cpu = workload.prepare(), [], []

    def once() -> Timed:
        start, used = time.perf_counter(), time.process_time()
        result = workload.run(data)
        cpu.append(time.process_time() - used)
        times.append(time.perf_counter() - start)
        return Timed(times[-1], result)

    ours = repeated(once, OUR_SECONDS)
    figures: dict[str, Any] = {"megabytes": peak_megabytes()}
    figures.update(peers={}, remarks=[], agrees=True)
    for peer in workload.peers if with_peers else ():
        try:
            theirs = repeated(partial(peer.run, data), PEER_SECONDS)
            figures["remarks"].append(f"{peer.name} {theirs.seconds:.3g} ({peer.agree(ours.result, theirs.result)})")
            figures["peers"][peer.name] = theirs.seconds
        except Unavailable as reason:
            figures["remarks"].append(f"{peer.name} not run ({reason})")
        except Disagreement as reason:
            figures["remarks"].append(f"{peer.name} **DISAGREES** ({reason})")
            figures["agrees"] = False
        repeated(once, OUR_SECONDS)  # before and after each peer, since a shared machine's speed drifts
    return figures | {"seconds": statistics.median(times), "cpu": statistics.median(cpu)}


def ticks() -> tuple[int, int]:
    """Linux's count of the time that this machine worked, and of that which its host gave to others meanwhile."""
    path = Path("/proc/stat")
    user, nice, system, *_, stolen = map(int, path.read_text().split()[1:9]) if path.exists() else [0] * 8
    return user + nice + system, stolen


def speed_up(figures: dict[str, Any]) -> float | None:
    seconds = min(figures["peers"].values(), default=None)
    return None if seconds is None else seconds / figures["seconds"]


def judged(
    figures: dict[str, Any], ratio: float | None, seconds: float | None, megabytes: float | None, times: float | None
) -> tuple[str, bool]:
    """A cell that states targets and whether each is met, and whether none is missed."""
    targets: list[tuple[str, bool | None]] = []
    if ratio:
        reached = speed_up(figures)
        targets.append((f"{ratio:g}×", None if reached is None else reached >= ratio))
    if seconds:
        targets.append((f"under {seconds:g} s", figures["seconds"] < seconds))
    if megabytes:
        targets.append((f"under {megabytes:g} MB", figures["megabytes"] < megabytes))
    if times and "beside" in figures:
        name, reached = figures["beside"]
        targets.append((f"{times:g} times {name} (it is {reached:.2f})", reached <= times))
    verdicts = {True: ": met", False: ": **missed**", None: ""}
    return "; ".join(text + verdicts[met] for text, met in targets), all(met is not False for _, met in targets)


def report(workload: Workload, figures: dict[str, Any], earlier: dict[str, Any]) -> tuple[list[str], bool]:
    """A workload's row, and whether it passes."""
    other, figure, most, aimed = workload.beside or (None,) * 4
    if other in earlier:
        figures["beside"] = f"the {figure} of {other}", figures[figure] / earlier[other][figure]
    must, passed = judged(figures, workload.must_reach, workload.most_seconds, workload.most_megabytes, most)
    aim, _ = judged(figures, workload.aim, workload.aim_seconds, None, aimed)
    ratio = speed_up(figures)
    measured = [f"{figures['seconds']:.3g}", f"{figures['cpu']:.3g}", f"{figures['megabytes']:.0f}"]
    compared = [", ".join(figures["remarks"]), "" if ratio is None else f"{ratio:.1f}×"]
    return [workload.title, *measured, *compared, must, aim], passed and figures["agrees"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="workload", help="a workload or a module of them; default: all")
    parser.add_argument("--no-peers", action="store_true", help="time Krigwell alone")
    parser.add_argument("--list", action="store_true", help="list the workloads")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    chosen = discover(options.names)
    if options.list:
        print("\n".join(f"{name:24}{module:16}{workload.title}" for name, (module, workload) in chosen.items()))
        return 0
    if options.here:
        try:
            print(json.dumps(measure(chosen[options.names[0]][1], not options.no_peers)))
        except Unavailable as reason:
            print(json.dumps({"unavailable": str(reason)}))
        return 0
    print_header(*COLUMNS)
    all_passed, earlier = True, {}
    for name, (_, workload) in chosen.items():
        # A process each, so that the peak memory is the workload's own.
        command = [sys.executable, __file__, "--here", name, *["--no-peers"] * options.no_peers]
        before = ticks()
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
        worked, stolen = (now - then for now, then in zip(ticks(), before))
        figures = {} if done.returncode else json.loads(done.stdout.splitlines()[-1])
        if "seconds" in figures:
            cells, passed = report(workload, figures, earlier)
            earlier[name] = figures
            if stolen > 0.1 * (worked + stolen):
                cells[0] += f" (**unreliable**: the host withheld {stolen / (worked + stolen):.0%} of the processor)"
        else:
            cells, passed = [workload.title, figures.get("unavailable", "**failed**")], not done.returncode
        print_row(*cells, *[""] * (len(COLUMNS) - len(cells)))
        all_passed &= passed
    return int(not all_passed)


if __name__ == "__main__":
    sys.exit(main())
