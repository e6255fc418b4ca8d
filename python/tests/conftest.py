import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def sandbox(checkout, tmp_path, monkeypatch):
    """Each test runs in a folder of its own, with a copy of `grammars`."""
    shutil.copytree(checkout / "grammars", tmp_path / "grammars")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def script():
    return str(Path(sysconfig.get_path("scripts"), "hedgerow"))


@pytest.fixture
def command(script):
    def run(*arguments, **options):
        return subprocess.run([script, *arguments], capture_output=True, text=True, timeout=120, **options)

    return run
