"""Makes the lists and reads of the jobs from the corpora, in the directory that it is given."""

import random
import re
import sys
from pathlib import Path

folder, rng = Path(sys.argv[1]), random.Random(0)
words = sorted(set(re.findall(rb"\b[a-z]{6,}\b", (folder / "part.txt").read_bytes())))
for count in (10_000, 100_000):
    (folder / f"{count}.words").write_bytes(b"\n".join(rng.sample(words, count)) + b"\n")

tags = ["".join(rng.choice("ACGT") for _ in range(24)) for _ in range(10_000)]
for count in (96, 10_000):
    (folder / f"{count}.tags").write_text("\n".join(tags[:count]) + "\n")

with open("dna.txt") as genomes:
    bases = "".join(line.strip() for line in genomes.readlines(16 << 20) if line[0] != ">")
for count in (10_000, 100_000):
    with open(folder / f"{count}.fq", "w") as reads:
        for index in range(count):
            # One read in ten starts with a barcode.
            tag = rng.choice(tags[:96]) if rng.random() < 0.1 else ""
            print(f"@{index}", tag + bases[150 * index + len(tag) : 150 * index + 150], "+", "F" * 150, sep="\n", file=reads)

# A block of 20 lines from the middle of a file, with other indentation and its commonest long name changed.
source = Path("linux/kernel/fork.c").read_text().splitlines()
block = "\n".join(source[len(source) // 2 :][:20]).replace("\t", "  ")
names = re.findall(r"\w{5,}", block)
(folder / "block.c").write_text(block.replace(max(names, key=names.count), "renamed") + "\n")
