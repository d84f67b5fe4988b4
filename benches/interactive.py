#!/usr/bin/env python3
"""Types into the interactive search on a terminal of its own, and measures how it keeps up.

usage: interactive.py BINARY DIRECTORY [WORD]
"""

import os
import pty
import re
import select
import statistics
import sys
import termios
import time
from pathlib import Path


class Screen:
    def __init__(self, binary, directory):
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            termios.tcsetwinsize(0, (40, 120))
            os.chdir(directory)
            os.execv(binary, [binary, "--interactive"])
        self.wait_for(b"help")

    def wait_for(self, regex, most=10):
        """The seconds until what is drawn from now on matches, or None."""
        start, drawn = time.perf_counter(), b""
        while not re.search(regex, drawn):
            left = most - (time.perf_counter() - start)
            if left <= 0 or not select.select([self.terminal], [], [], left)[0]:
                return None
            drawn += os.read(self.terminal, 1 << 16)
        return time.perf_counter() - start

    def rest(self, seconds):
        self.wait_for(b"(?!)", seconds)

    def type(self, keys):
        os.write(self.terminal, keys.encode())

    def close(self):
        """Returns the most memory that it had, in MiB."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        self.type("\x03")
        os.waitpid(self.pid, 0)
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def main():
    binary, directory, word = os.path.abspath(sys.argv[1]), sys.argv[2], [*sys.argv, "return"][3]
    screen, echoes, firsts = Screen(binary, directory), [], []
    for _ in range(10):
        screen.type(word)
        # The pointer stands before the first line of results.
        firsts.append(screen.wait_for(rb"\[3;1H(\x1b\[[\d;]*m)*>"))
        screen.type("\x15")
        screen.rest(0.3)
        for column, letter in enumerate(word, 3):
            screen.type(letter)
            echoes.append(screen.wait_for(rb"\[1;%dH(\x1b\[[\d;]*m)*%s" % (column, letter.encode())))
            screen.rest(0.1)
        screen.type("\x15")
        screen.rest(0.3)
    for name, times in [("a key is echoed", echoes), ("the first results show", firsts)]:
        print(f"{name} in {statistics.median(times) * 1000:.1f} ms, at worst {max(times) * 1000:.1f} ms")
    screen.type("e")
    screen.rest(30)
    print(f"with a pattern of one letter, memory reaches {screen.close():.0f} MiB")


main()
