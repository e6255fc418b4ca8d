import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import hedgerow


def test_the_module_is_the_command_too(command):
    printed = subprocess.run([sys.executable, "-m", "hedgerow", "--help"], capture_output=True, text=True, check=True)
    assert "Usage: hedgerow " in printed.stdout
    assert printed.stdout == command("--help").stdout


def test_the_version_is_the_librarys(command):
    assert command("--version").stdout == f"hedgerow {hedgerow.__version__}\n"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("validate grammars/recipe.rnc grammars/documents/soup.xml", 0),
        ("validate grammars/recipe.rnc grammars/documents/burnt.xml", 1),
        ("convert absent.rnc a.xsd", 2),
        ("--no-such-flag", 2),
    ],
)
def test_exit_codes(command, line, code):
    done = command(*line.split())
    assert done.returncode == code
    assert "Traceback" not in done.stderr


def test_standard_input_and_output(command):
    done = command("convert", "-", "-I", "dtd", "-O", "rnc", input="<!ELEMENT pot (#PCDATA)>")
    assert done.stdout == "start = pot\npot = element pot { text }\n"


def test_an_argument_need_not_be_utf_8(command):
    Path(os.fsdecode(b"caf\xe9.rnc")).write_text("element a { empty }")
    assert "<empty/>" in command("convert", b"caf\xe9.rnc", "-O", "rng").stdout


def test_a_closed_pipe_is_no_error(script):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([script, "sample", "grammars/recipe.rnc"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_ends_it_at_once(script):
    os.mkfifo("endless.xml")
    process = subprocess.Popen(
        [script, "validate", "grammars/recipe.rnc", "endless.xml"],
        stderr=subprocess.PIPE,
        # A job in the background inherits the signal as ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    # Opening the pipe waits until the native code has opened it too.
    with process, open("endless.xml", "wb"):
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == -signal.SIGINT
        assert process.stderr.read() == b""


def test_the_command_does_not_load_the_api():
    code = "import sys, hedgerow.__main__; print(*sorted(name for name in sys.modules if 'hedgerow' in name))"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert loaded.split() == ["hedgerow", "hedgerow.__main__", "hedgerow._native"]
