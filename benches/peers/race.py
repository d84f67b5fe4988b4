"""Times each workload and job with every tool, taking turns, and prints Markdown tables."""

import argparse
import csv
import os
import statistics
import subprocess
import threading
import time
from pathlib import Path
from typing import NamedTuple

import indexed
import plot

CORPORA = Path(os.environ["NEARGREP_CORPORA"]).resolve()
ENVIRONMENT = {**os.environ, "PATH": f"{CORPORA}/peers/bin:{os.environ['PATH']}", "LC_ALL": "C.UTF-8", "XDG_CACHE_HOME": f"{CORPORA}/no-index"}
TIME_LIMIT = 20
PEERS = ["sassy", "agrep", "ugrep"]


class Timing(NamedTuple):
    wall: float
    cpu: float
    mebibytes: float


def commands(binary, workload):
    """The command of each tool that can do the workload."""
    corpus, k, pattern, options = (workload[name] for name in ("corpus", "k", "pattern", "options"))
    case = ["-i"] if "nocase" in options else []
    count = [] if "print" in options else ["-c"]
    fixed = [] if "regex" in options else ["-F"]
    common = [*case, *(count or ["-n", "--color=always"]), "-f" if "list" in options else "-e", pattern, corpus]
    tools = {
        "neargrep": [binary, "-k", k, *(fixed or ["-E"]), *common],
        "rg": ["rg", *fixed, *common],
        "ugrep": ["ugrep", f"-Z{k}", "-r", "-I", *fixed, *common],
    }
    if pattern.isascii() and corpus != "linux" and fixed and "list" not in options:
        tools["sassy"] = ["sassy", "agrep", pattern, k, corpus]
        if len(pattern) < 32 and int(k) <= 8:
            tools["agrep"] = ["agrep", f"-{k}", *case, *count, pattern, corpus]
    return tools


def timed(command):
    """The output goes through a pipe, because some tools stop early on /dev/null."""
    drain = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    start = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=CORPORA, env=ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=drain.stdin, stderr=drain.stdin
    )
    watchdog = threading.Timer(TIME_LIMIT, process.kill)
    watchdog.start()
    _, status, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - start
    watchdog.cancel()
    drain.communicate()
    # agrep's status is its count. A run that fails counts as one that ran out of time.
    if os.WIFSIGNALED(status) or (os.WEXITSTATUS(status) > 1 and command[0] != "agrep"):
        wall = TIME_LIMIT
    return Timing(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def medians(tools, runs):
    """A tool that takes over two seconds is run once."""
    samples = {name: [] for name in tools}
    for _ in range(runs):
        for name, command in tools.items():
            if not samples[name] or samples[name][0].wall < 2:
                samples[name].append(timed(command))
    return {name: Timing(*map(statistics.median, zip(*rows))) for name, rows in samples.items()}


def lines_found(command):
    flags = [word for word in command[1:] if word not in ("-c", "-n", "--color=always")]
    run = subprocess.run([command[0], "-c", *flags], cwd=CORPORA, env=ENVIRONMENT, capture_output=True)
    return f"{sum(int(line.rpartition(b':')[2]) for line in run.stdout.splitlines()):,}"


def cell(timing):
    return f"over {TIME_LIMIT} s" if timing.wall >= TIME_LIMIT else f"{timing.wall * 1000:,.0f} ({timing.cpu * 1000:,.0f})"


def rows(name, only):
    with open(Path(__file__).with_name(name), encoding="utf-8") as table:
        return [row for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE) if not only or row["name"] in only]


def forget_cached_pages():
    """A file that was just written is cached in small pages, which hides how fast ripgrep usually is."""
    os.sync()
    for path in [*CORPORA.glob("*.*"), *CORPORA.glob("jobs/*")]:
        with open(path, "rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def print_jobs(binary, jobs, runs):
    print("| job | neargrep | beside | its time | ratio |\n|" + " --- |" * 5)
    for job in jobs:
        tools = {"ours": ["bash", "-c", f"'{binary}' {job['neargrep']}"], "other": ["bash", "-c", job["other"]]}
        timed(tools["ours"])  # fills the page cache
        ours, other = medians(tools, runs).values()
        print(f"| {job['name']} | {cell(ours)} | {job['other'].split()[0]} | {cell(other)} | {ours.wall / other.wall:.2f}x |", flush=True)


def print_race(args, workloads):
    print("| workload | neargrep | rg, exact | sassy | agrep | ugrep | lead | against rg |\n|" + " --- |" * 8)
    counts, bars, ratios, memory = [], [], [], 0
    for workload in workloads:
        tools = commands(args.binary, workload)
        ours = tools["neargrep"]
        tools |= {"one thread": [*ours, "-j1"]}
        timed(tools["rg"])  # fills the page cache
        times = medians(tools, args.runs)
        wall, exact = times["neargrep"].wall, times["rg"].wall
        peer = min(times[name].wall for name in PEERS if name in times)
        cells = [cell(times[name]) if name in times else "" for name in ["neargrep", "rg", *PEERS]]
        print(f"| {workload['name']} | {' | '.join(cells)} | {peer / wall:.1f}x | {wall / exact:.2f}x |", flush=True)

        found = [lines_found(ours), lines_found([*ours, "--metric=levenshtein"])]
        found += [lines_found(tools[name]) if name in times and times[name].wall < TIME_LIMIT else "" for name in ["rg", "agrep", "ugrep"]]
        counts.append(f"| {workload['name']} | {' | '.join(found)} |")
        bars.append((workload["name"], wall, exact, peer))
        ratios.append((peer / wall, wall / exact, peer / times["one thread"].wall, times["neargrep"].cpu / times["rg"].cpu))
        memory = max(memory, times["neargrep"].mebibytes)

    lead, cost, alone, cpu = map(statistics.geometric_mean, zip(*ratios))
    print(f"| geometric mean | | | | | | {lead:.1f}x | {cost:.2f}x |")
    print(f"\nLead with one thread {alone:.1f}x. CPU time {cpu:.1f}x that of rg. At most {memory:.0f} MiB.\n")
    print("| workload | neargrep | without swaps | rg, exact | agrep | ugrep |\n|" + " --- |" * 6, *counts, sep="\n")
    return bars


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--only", action="append", metavar="WORKLOAD")
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("--chart", type=Path, metavar="SVG", help="also draw the times")
    args = parser.parse_args()
    forget_cached_pages()
    workloads = rows("workloads.tsv", args.only)
    bars = print_race(args, workloads) if workloads else []
    print()
    print_jobs(args.binary, rows("jobs.tsv", args.only), args.runs)
    if not args.only or "indexed" in args.only:
        print()
        with_index = indexed.print_table(args.binary, CORPORA, ENVIRONMENT, args.runs)
        bars += [(row.name.replace("near,", "indexed,"), row.ours, row.ripgrep, row.fuzzy_peer) for row in with_index if row.fuzzy_peer]
    if args.chart:
        args.chart.write_text(plot.race(bars))


main()
