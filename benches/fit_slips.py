#!/usr/bin/env python3
"""Fits the table of slips, crates/search/src/rank/typos.txt, to a list of misspellings, and prints it.

usage: fit_slips.py DICTIONARY [HELD_OUT]

DICTIONARY is codespell's, with lines such as wrong->right. Half of its right words, chosen by a hash, are
not used. Their pairs are written to HELD_OUT as wrong<TAB>right, to take a score on.

The model is that of Kernighan, Church and Gale ("A spelling correction program based on a noisy channel
model", 1990): how often each slip happens, out of the times that it could have.
"""

import math
import re
import sys
import zlib
from collections import Counter
from pathlib import Path

LETTERS = "abcdefghijklmnopqrstuvwxyz"
START = "^"
KEYBOARD = ["qwertyuiop", "asdfghjkl", "zxcvbnm"]
ROUNDS = 3
# A rare context is taken to have had this many more chances, at the rate of its kind of slip.
SMOOTHING = 400
NEIGHBOUR_FACTOR = 6
KINDS = {
    "wrong": "the letter of the row is typed as that of the column",
    "missing": "after the letter of the row, that of the column is left out",
    "extra": "after the letter of the row, that of the column is added",
    "swapped": "the letter of the row and then that of the column change places",
}


def are_neighbours(a, b):
    places = {key: (y, x + y / 3) for y, row in enumerate(KEYBOARD) for x, key in enumerate(row)}
    return a in places and a != b and all(abs(p - q) <= 1 for p, q in zip(places[a], places[b]))


def slips(typed, meant, cost):
    """The cheapest slips that turn what was meant into what was typed."""
    best = {(0, 0): (0, ())}
    for i in range(len(meant) + 1):
        before = (START + meant)[i]
        for j in range(len(typed) + 1):
            total, path = best[i, j]
            steps = []
            if i < len(meant):
                steps.append((1, 0, ("missing", before, meant[i])))
            if j < len(typed):
                steps.append((0, 1, ("extra", before, typed[j])))
            if i < len(meant) and j < len(typed):
                steps.append((1, 1, None if meant[i] == typed[j] else ("wrong", meant[i], typed[j])))
                pair = meant[i : i + 2]
                if len(set(pair)) == 2 and pair[::-1] == typed[j : j + 2]:
                    steps.append((2, 2, ("swapped", *pair)))
            for down, across, slip in steps:
                way = (total + cost(slip), (*path, slip)) if slip else (total, path)
                best[i + down, j + across] = min(way, best.get((i + down, j + across), way))
    return best[len(meant), len(typed)][1]


def fit(pairs, cost):
    """The surprise of each slip, in tenths of a bit."""
    singles = Counter(letter for _, meant in pairs for letter in START + meant)
    doubles = Counter(pair for _, meant in pairs for pair in zip(START + meant, meant))
    found = (slips(typed, meant, cost) for typed, meant in pairs)
    counts = Counter(slip for path in found if len(path) <= 2 for slip in path)

    def chances(kind, a, b):
        return doubles[a, b] if kind in ("missing", "swapped") else singles[a]

    table = {}
    for kind in KINDS:
        rows = START + LETTERS
        rates = {b: (1 + sum(counts[kind, a, b] for a in rows)) / sum(chances(kind, a, b) for a in rows) for b in LETTERS}
        for a in rows:
            for b in LETTERS:
                prior = rates[b]
                if kind in ("wrong", "extra"):
                    prior *= NEIGHBOUR_FACTOR if are_neighbours(a, b) or a == b else 1 / 2
                rate = (counts[kind, a, b] + SMOOTHING * prior) / (chances(kind, a, b) + SMOOTHING)
                table[kind, a, b] = round(-10 * math.log2(rate))
    return table


def main():
    rows = (line.split("->") for line in Path(sys.argv[1]).read_text().splitlines())
    pairs = [row for row in rows if all(re.fullmatch("[a-z]+", word) for word in row)]
    halves = [[pair for pair in pairs if zlib.crc32(pair[1].encode()) % 2 == half] for half in (0, 1)]
    if len(sys.argv) > 2:
        Path(sys.argv[2]).write_text("".join(f"{wrong}\t{right}\n" for wrong, right in halves[1]))
    cost = lambda slip: 1
    for _ in range(ROUNDS):
        cost = fit(halves[0], cost).get
    print("# Tenths of a bit of surprise. Made by benches/fit_slips.py from codespell's dictionary.")
    for kind, meaning in KINDS.items():
        print(f"# {kind}: {meaning}")
        print("#", *(f"{b:>3}" for b in LETTERS))
        for a in START + LETTERS:
            print(a, *(f"{cost((kind, a, b)):3}" for b in LETTERS))


if __name__ == "__main__":
    main()
