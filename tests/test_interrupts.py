import subprocess
import sys

import pytest

from tests.terminal import complaints

PROGRAM = """
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)

def press(*_):
    signal.raise_signal(signal.SIGINT)

def disguised():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("initialisation failed") from None

def dropped():
    type("Finalised", (), {{"__del__": press}})()
    for _ in range(3000):
        time.sleep(0.01)

def on_import(module, act):
    sys.addaudithook(lambda event, args: event == "import" and args[0] == module and act())

def on_rename():
    sys.addaudithook(lambda event, args: event == "os.rename" and press())

{}
from uasdelivery.cli import main
main()
"""


@pytest.mark.parametrize(
    ("moment", "files"),
    [
        ("on_import('typer', press)", []),
        ("on_import('pyproj', disguised)", []),
        ("on_import('typer', dropped)", []),
        ("on_import('pandas', press)", []),
        ("on_import('pandas', lambda: exec('press()'))", []),
        ("on_rename()", ["plan.json", "stops.csv"]),
    ],
)
def test_ctrl_c_exits_quietly_with_all_files_or_none(tmp_path, moment, files):
    arguments = ["solve", "annapolis", "--method", "parallel", "--out", tmp_path]
    command = [sys.executable, "-c", PROGRAM.format(moment), *arguments]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, complaints(result)) == (130, [])
    assert sorted(path.name for path in tmp_path.iterdir()) == files
