"""Draws the charts of the docs. As a program, it turns the sweep's output into SVG."""

import csv
import math
import sys

INK, OURS, EXACT, PEER = "#24292f", "#0b6bcb", "#57606a", "#d9730d"


def svg(width, height, parts):
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
    head += f'font-family="sans-serif" font-size="12" fill="{INK}">'
    return "\n".join([head, f'<rect width="{width}" height="{height}" fill="white"/>', *parts, "</svg>\n"])


def text(x, y, words, anchor="start"):
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def line(points, colour, extra=""):
    points = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
    return f'<polyline points="{points}" fill="none" stroke="{colour}" {extra}/>'


def dot(x, y, colour):
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="5" fill="{colour}"/>'


def race(rows):
    """Each row is a name and the seconds of neargrep, of ripgrep and of the fastest fuzzy peer."""
    x_of = lambda seconds: 130 + 165 * math.log10(seconds / 0.01)
    bottom, parts = 44 + 20 * len(rows), []
    for x, label, colour in [(115, "neargrep", OURS), (215, "ripgrep, exact search", EXACT), (385, "fastest other fuzzy grep", PEER)]:
        parts += [dot(x, 16, colour), text(x + 10, 20, label)]
    for seconds, label in [(0.01, "10 ms"), (0.1, "100 ms"), (1, "1 s"), (10, "10 s")]:
        parts += [line([(x_of(seconds), 34), (x_of(seconds), bottom - 6)], "#d0d7de"), text(x_of(seconds), bottom + 10, label, "middle")]
    for index, (name, ours, exact, peer) in enumerate(rows):
        y = 46 + 20 * index
        parts += [text(116, y + 4, name, "end"), line([(x_of(min(ours, exact)), y), (x_of(peer), y)], "#d0d7de")]
        parts += [dot(x_of(exact), y, EXACT), dot(x_of(peer), y, PEER), dot(x_of(ours), y, OURS)]
    return svg(700, bottom + 22, parts)


def sweep(rows):
    """One panel for each text and variant, with a line for each pattern length."""
    distinct = lambda name: list(dict.fromkeys(row[name] for row in rows))
    texts, variants, lengths = distinct("text"), distinct("variant"), distinct("length")
    colour = lambda length: f"hsl({220 - 200 * lengths.index(length) // (len(lengths) - 1)},75%,45%)"
    parts = [text(50, 18, "Time against a plain bit-parallel scan (dashed), by budget as a share of the pattern's length")]
    for index, length in enumerate(lengths):
        parts += [dot(150 + 52 * index, 36, colour(length)), text(158 + 52 * index, 40, length)]
    parts.append(text(50, 40, "pattern length"))
    for down, name in enumerate(texts):
        for across, variant in enumerate(variants):
            left, top = 50 + 205 * across, 76 + 180 * down
            y_of = lambda ratio: top + 40 * (1 - math.log10(max(ratio, 0.005)))
            parts.append(text(left, top - 8, f"{name}, {variant}"))
            for ratio in (10, 1, 0.1, 0.01):
                style = (INK, 'stroke-dasharray="4"') if ratio == 1 else ("#d0d7de",)
                parts.append(line([(left, y_of(ratio)), (left + 180, y_of(ratio))], *style))
                parts += [text(left - 6, y_of(ratio) + 4, f"{ratio}x", "end")] * (across == 0)
            parts += [text(left + 3.6 * share, top + 148, f"{share}%", "middle") for share in (0, 25, 50)]
            for length in lengths:
                own = (row for row in rows if (row["text"], row["variant"], row["length"]) == (name, variant, length))
                point = lambda row: (left + 360 * int(row["budget"]) / int(length), y_of(float(row["neargrep_ms"]) / float(row["plain_ms"])))
                parts.append(line(map(point, own), colour(length)))
    return svg(50 + 205 * len(variants), 60 + 180 * len(texts), parts)


if __name__ == "__main__":
    print(sweep(list(csv.DictReader(sys.stdin, delimiter="\t"))), end="")
