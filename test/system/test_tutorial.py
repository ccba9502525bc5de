"""Follows docs/tutorial.md as a reader would, and sees what it says that one will see."""

import contextlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from graph import PATIENCE, wait_until

ROOT = Path(__file__).parents[2]
NUMBER = r"\d[\d,]*(?:\.\d+)?"
# Another processor may round differently, and a camera's first two frames may be late.
TOLERANCE = 0.1

pytestmark = pytest.mark.skipif(
    Path(sys.prefix) != ROOT / ".venv", reason="the tutorial is for ./run's own environment"
)


def blocks(text):
    """Each fenced block: the text before it, its language and its content."""
    return re.findall(r"(.*?)^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def step(number):
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    return re.split(r"^## \d\. ", page, flags=re.MULTILINE)[number]


def assert_shows(output, expected):
    """Every expected line is there, with nearly its numbers. … stands for any text."""
    for line in expected.splitlines():
        words = (re.escape(part).replace("…", ".*") for part in re.split(NUMBER, line))
        found = re.search("^" + f"({NUMBER})".join(words) + "$", output, re.MULTILINE)
        assert found, f"no line like {line!r} in:\n{output}"
        seen, said = (
            [float(each.replace(",", "")) for each in numbers]
            for numbers in (found.groups(), re.findall(NUMBER, line))
        )
        assert seen == pytest.approx(said, rel=TOLERANCE), found[0]


class Reader:
    """Saves a step's files and types its commands, each in a terminal of its own."""

    def __init__(self, domain):
        self._environment = os.environ | {
            "ROS_DOMAIN_ID": str(domain),
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONUNBUFFERED": "1",
        }
        self.left_running = []
        self.output = ""
        for name in ("run", ".venv"):
            Path(name).symlink_to(ROOT / name)

    def follow(self, number, before_a_command=lambda: None):
        for words, language, content in blocks(step(number)):
            if language == "text":
                assert_shows(self.output, content)
            elif language != "sh":
                Path(re.search(r"Save .*? as `([\w.]+)`", words)[1]).write_text(content)
            elif "# leave this running" in content:
                self.left_running.append(self._type(content, f"{len(self.left_running)}.log"))
            else:
                before_a_command()
                self._run(content)

    def _run(self, commands):
        terminal = self._type(commands, "terminal.log")
        try:
            status = terminal.wait(3 * PATIENCE)  # the first run is at full length
        finally:
            end(terminal)
        self.output = Path("terminal.log").read_text()
        assert status == 0, self.output

    def _type(self, commands, log):
        with open(log, "w") as screen:
            return subprocess.Popen(
                ["bash", "-ec", commands],
                env=self._environment,
                stdout=screen,
                stderr=screen,
                start_new_session=True,
            )


def end(terminal):
    """Press Ctrl-C, and then insist."""
    for number in (signal.SIGINT, signal.SIGKILL):
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(terminal.pid, number)
            terminal.wait(20)


@pytest.fixture
def reader(domain):
    reader = Reader(domain)
    yield reader
    for terminal in reader.left_running:
        end(terminal)


@pytest.mark.timeout(4 * PATIENCE)
def test_the_first_run_prints_what_the_tutorial_and_the_readme_say(reader):
    reader.follow(1)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    [printed] = (text for words, _, text in blocks(readme) if "What `./run` prints" in words)
    assert_shows(reader.output, printed)


def test_a_changed_setting(reader):
    reader.follow(2)


def test_the_view_finds_the_run(reader, probe):
    reader.follow(3)
    probe.wait_for_slot(10)
    probe.wait_until(lambda: probe.node.count_subscribers("/telemetry"), "the view")
    assert [terminal.poll() for terminal in reader.left_running] == [None, None]


def test_a_policy_of_one_s_own(reader):
    reader.follow(4)
    assert Path("sweep/table.csv").read_text().count("mine:Share") == 3
    assert list(Path("sweep/figures").glob("*.png"))


def test_a_node_of_one_s_own(reader, probe):
    def both_have_started():
        probe.wait_until(lambda: {"camera", "light"} <= set(probe.node.get_node_names()), "nodes")

    reader.follow(5, before_a_command=both_have_started)
    wait_until(lambda: Path("0.log").read_text().count("90.0") > 40, "the camera's answers")
