"""What the pytest plugin gives to a project of someone else's, as seen from a test there."""

import sys

from tests.e2e.process import FREE_PORTS, run

PROBE = """
import os
import re


def test_probe(firmquote, pytestconfig):
    found = [f"pytest fixture firmquote is={type(firmquote).__name__}"]
    found += [f"pytest ini {name}" for name in pytestconfig._parser._inidict if "firmquote" in name]
    for marker in pytestconfig.getini("markers"):
        if match := re.match(r"firmquote\\((.*?)\\)", marker):
            found += [f"pytest marker firmquote {key}" for key in re.findall(r"(\\w+)=", match[1])]
    public = [name for name in vars(firmquote) if not name.startswith("_")]
    found += [f"python firmquote.testing.Sandbox {name}" for name in public]
    ours = [name for name in os.environ if name.startswith("FIRMQUOTE_")]
    found += [f"variable {name} set-by fixture" for name in ours]
    (pytestconfig.rootpath / "found").write_text("\\n".join(found))
"""
# The marker and the options are also used, since being declared does not make them work.
MARKER = "import pytest\npytestmark = pytest.mark.firmquote('blank', clock='manual', seed=2)"
INI = "[pytest]\nfirmquote_config = blank\nfirmquote_clock = manual\n"


def items(folder):
    (folder / "pytest.ini").write_text(INI)
    (folder / "test_probe.py").write_text(MARKER + PROBE)
    pytest = [sys.executable, "-m", "pytest", "--strict-config", "--strict-markers"]
    result = run(folder, "test_probe.py", variables=dict.fromkeys(FREE_PORTS), command=pytest)
    assert result.returncode == 0, result.stdout + result.stderr
    return [(item,) for item in (folder / "found").read_text().splitlines()]
