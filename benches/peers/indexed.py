"""Times searches of the Linux tree with an index, beside ripgrep and the greps that have one."""

from __future__ import annotations

import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

# A name, what is typed with a slip or None, and what is meant. Only neargrep can use an index for a slip.
QUERIES = [
    ("exact", None, "kmalloc_array"),
    ("near, rare", "tcp_v4_conect", "tcp_v4_connect"),
    ("near, common", "spin_lock_irqsvae", "spin_lock_irqsave"),
    ("near, phrase", "unable to handel kernel paging request", "unable to handle kernel paging request"),
]


class Row(NamedTuple):
    """The seconds of each tool. `fuzzy_peer` is ugrep with the slip, which it seeks without its index."""

    name: str
    ours: float
    ripgrep: float
    ugrep: float
    codesearch: float
    fuzzy_peer: float | None


class Bench:
    def __init__(self, corpora: Path, environment: dict[str, str], cache: str) -> None:
        self.corpora = corpora
        self.environment = {**environment, "XDG_CACHE_HOME": cache, "CSEARCHINDEX": f"{cache}/csearch"}

    def seconds(self, command: list[str]) -> float:
        start = time.perf_counter()
        run = subprocess.run(
            command, cwd=self.corpora, env=self.environment, stdin=subprocess.DEVNULL, capture_output=True
        )
        if run.returncode != 0:
            raise SystemExit(f"{' '.join(command)} failed: {run.stderr.decode(errors='replace')}")
        return time.perf_counter() - start

    def medians(self, commands: list[list[str]], runs: int) -> list[float]:
        turns = [[self.seconds(command) for command in commands] for _ in range(runs)]
        return [statistics.median(times) for times in zip(*turns)]


def megabytes(paths: list[Path]) -> str:
    return f"{sum(os.path.getsize(path) for path in paths) / 1e6:.0f} MB"


def print_table(binary: str, corpora: Path, environment: dict[str, str], runs: int) -> list[Row]:
    ugrep = str(corpora / "peers/ugrep7/bin/ugrep")
    rows = []
    with tempfile.TemporaryDirectory() as cache:
        bench = Bench(corpora, environment, cache)
        print("| search | neargrep | rg, exact | ugrep 7, exact | codesearch, exact | against rg |")
        print("|" + " --- |" * 6)
        try:
            # ugrep keeps its index in the tree, so it goes first and is cleared up afterwards.
            peers = [bench.seconds([f"{ugrep}-indexer", "-I", "linux"]), bench.seconds(["cindex", "linux"])]
            build = bench.seconds([binary, "--index", "linux"])
            print(f"| build | {build:.0f} s | | {peers[0]:.0f} s | {peers[1]:.0f} s | |")
            sizes = [Path(cache).glob("neargrep/*/*"), corpora.glob("linux/**/._UG#_Store")]
            ours, theirs = (megabytes(list(paths)) for paths in sizes)
            print(f"| size | {ours} | | {theirs} | {megabytes([Path(cache, 'csearch')])} | |")
            for name, typed, meant in QUERIES:
                commands = [
                    [binary, typed, "linux"] if typed else [binary, "--rg", meant, "linux"],
                    ["rg", meant, "linux"],
                    [ugrep, "--index", "-I", meant, "linux"],
                    ["csearch", meant],
                ]
                times = bench.medians(commands, runs)
                fuzzy = bench.seconds([ugrep, "-Z2", "-rI", typed, "linux"]) if typed else None
                rows.append(Row(name, times[0], times[1], times[2], times[3], fuzzy))
                cells = " | ".join(f"{seconds * 1000:,.0f}" for seconds in times)
                print(f"| {name} | {cells} | {times[0] / times[1]:.2f}x |", flush=True)
            locate = [[binary, "--locate", "-f", "jobs/block.c", "linux"], ["rg", "kmalloc_array", "linux"]]
            block, word = bench.medians(locate, runs)
            cells = f"{block * 1000:,.0f} | {word * 1000:,.0f}"
            print(f"| a block, against one word | {cells} | | | {block / word:.2f}x |")
        finally:
            bench.seconds([f"{ugrep}-indexer", "--delete", "linux"])
    return rows
