"""Prints a made-up server log of about the given number of bytes, the same on every run."""

import random
import sys

# How often each message occurs. Some differ little from each other, as they do in real logs.
MESSAGES = {
    "INFO  http: GET /api/v2/{word}/{n} from {ip} answered 200 in {ms} ms": 300,
    "INFO  http: POST /api/v2/{word} from {ip} answered 201 in {ms} ms, request {hex}": 120,
    "DEBUG cache: evicted {ms} entries of region {word}, {n} bytes are free": 150,
    "INFO  store: block {hex} of {n} bytes was copied to {ip}": 150,
    "INFO  jobs: task {word}-{n} finished on worker {ms} after {n} us": 120,
    "INFO  net: new connection from {ip} port {n}": 60,
    "INFO  auth: authentication succeeded for {word} from {ip}": 30,
    "WARN  auth: authentication failure for {word} from {ip}": 20,
    "WARN  auth: authentication failed, {ms} attempts are left for {word}": 5,
    "WARN  net: Connection closed by {ip}": 6,
    "WARN  net: connection refused for {word}": 3,
    "WARN  net: connection was dropped by {ip}": 3,
    "ERROR lock: could not extend the lease of [scheduler_primary_7731906_a] within {ms} seconds.  Trying again soon": 8,
    "INFO  lock: extended the lease of [scheduler_primary_7731906_a] by {ms} seconds": 15,
}
WORDS = "orders users invoices search sessions images reports admin backup billing".split()


def main():
    rng, left, clock = random.Random(1), int(sys.argv[1]), 0
    templates, weights = list(MESSAGES), list(MESSAGES.values())
    while left > 0:
        clock += rng.randrange(200)
        message = rng.choices(templates, weights)[0].format(
            word=rng.choice(WORDS),
            n=rng.randrange(100_000),
            ms=rng.randrange(900),
            hex=f"{rng.getrandbits(64):016x}",
            ip=f"10.{rng.randrange(4)}.{rng.randrange(256)}.{rng.randrange(256)}",
        )
        time = f"{clock // 3_600_000 % 24:02}:{clock // 60_000 % 60:02}:{clock % 60_000 / 1000:06.3f}"
        left -= sys.stdout.write(f"2030-01-15T{time}Z node{rng.randrange(40):02} {message}\n")


main()
