"""Builds the package with maturin, which by itself packs either a module or executables.

`NEARGREP_COMMANDS` may name a folder with executables that have been built already.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import maturin

DATA = Path("python/wheel")
COMMANDS = ("neargrep", "nrg")


def executables() -> list[Path]:
    if folder := os.environ.get("NEARGREP_COMMANDS"):
        return [Path(folder, name + (".exe" if os.name == "nt" else "")) for name in COMMANDS]
    if shutil.which("cargo") is None:
        raise SystemExit("building neargrep needs Rust; install it from https://rustup.rs")
    build = ["cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, subprocess.check_output(build).splitlines())
    return [Path(message["executable"]) for message in messages if message.get("executable")]


@contextmanager
def holding(scripts: list[Path]) -> Iterator[None]:
    """Has the wheel's data be `scripts`, which pip puts on the path."""
    (DATA / "scripts").mkdir(parents=True, exist_ok=True)
    try:
        for script in scripts:
            shutil.copy(script, DATA / "scripts")
        yield
    finally:
        shutil.rmtree(DATA)


def prepare_metadata_for_build_wheel(
    metadata_directory: str, config_settings: Mapping[str, Any] | None = None
) -> str:
    with holding([]):
        return str(maturin.prepare_metadata_for_build_wheel(metadata_directory, config_settings))


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    with holding(executables()):
        return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_editable(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    with holding(executables()):
        return str(maturin.build_editable(wheel_directory, config_settings, metadata_directory))


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> str:
    with holding([]):
        return str(maturin.build_sdist(sdist_directory, config_settings))
