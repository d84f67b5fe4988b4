import doctest
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import neargrep
import pytest

ROOT = Path(__file__).parents[2]


def python(code, **options):
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.mark.parametrize("name", ["neargrep", "nrg"])
def test_the_commands_are_native_programs(name):
    command = next(Path(sysconfig.get_path("scripts")).glob(name + "*"))
    assert not command.read_bytes().startswith(b"#!")
    assert subprocess.check_output([command, "-o", "receive"], input=b"we recieve\n") == b"recieve\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_importing_it_installs_no_signal_handler():
    caught = "print([line for line in open('/proc/self/status') if line.startswith(('SigCgt', 'SigIgn'))])"
    assert python("import neargrep; " + caught) == python(caught)


@pytest.mark.skipif(os.name == "nt", reason="sends a signal")
@pytest.mark.parametrize(
    "call",
    [
        "distance(text, text[::-1])",
        "locate_all([text[:50_000][::-1]] * 10_000, text)",
        "compile(text[:60_000][::-1], max_errors=30_000).findall((text + '\\n') * 50)",
    ],
)
def test_another_thread_runs_meanwhile_and_ctrl_c_interrupts(call):
    code = f"""
import neargrep, os, random, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
text = random.randbytes(4_000_000).hex()
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    neargrep.{call}
except KeyboardInterrupt:
    print("interrupted")
"""
    assert python(code) == "interrupted\n"


def test_the_examples_print_what_they_say(monkeypatch):
    monkeypatch.chdir(ROOT / "samples")
    results = [doctest.testmod(module) for module in (neargrep._edits, neargrep._pattern, neargrep._quotes)]
    for page in ("README.md", "docs/python.md"):
        examples = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S))
        test = doctest.DocTestParser().get_doctest(examples, {}, page, page, 0)
        results.append(doctest.DocTestRunner().run(test))
    assert all(result.attempted and not result.failed for result in results)


def test_the_spark_recipe(tmp_path):
    pytest.importorskip("pyspark")
    (recipe,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/clusters.md").read_text("utf-8"), re.S)
    (tmp_path / "huge.log").write_text("a timout\nnone\ntimeout b\n")
    environment = {**os.environ, "PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    assert python(recipe, cwd=tmp_path, env=environment) == "a timout\ntimeout b\n"
