"""The docstrings, and the reference that `make docs` builds from them.

`make test` runs the docstrings' examples themselves, with --doctest-modules.
"""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser import chromium
from tests.released import interface

pytestmark = pytest.mark.xdist_group("reference")

ROOT = Path(__file__).parents[2]
PUBLIC = interface.public_objects()
# What a newcomer calls first in each part. Each of these has an example.
MAIN = {
    "tcell": "Cell OpenCell TaperedCell",
    "tcell.line": "impedance field septum_width",
    "tcell.modes": "cutoffs resonances",
    "tcell.probe": "input_impedance coupling report_terms program_terms",
    "tcell.charge": "calibration_factor SteppedCoax fit_standing_wave analyse_scan",
    "tcell.recessed": "Junction end_capacitance norton_source load_power",
    "tcell.taper": "resonances sweep field usable_band best_septum",
    "tcell.design": "matched_cell cell_for_device uniform_region",
    "tcell.emission": "field_factor radiated_power assess immunity_plan",
    "tcell.sweep": "vswr impedance_profile find_resonances",
    "tcell.files": "read_sweep read_trace read_scan CellSpec",
    "tcell.notebook": "Book",
}


def has_docstring(thing):
    """A dataclass or a named tuple without one is given its own signature, which does not count."""
    text = inspect.getdoc(thing) or ""
    return bool(text) and not text.startswith(f"{getattr(thing, '__name__', '')}(")


def test_every_public_module_function_and_class_has_a_docstring():
    named = {module.__name__: module for module in interface.public_modules()}
    named |= {name: thing for name, thing in PUBLIC.items() if callable(thing)}
    assert not [name for name, thing in named.items() if not has_docstring(thing)]


@pytest.mark.parametrize("module", MAIN)
def test_each_main_function_has_an_example(module):
    names = MAIN[module].split()
    assert not [name for name in names if ">>> " not in PUBLIC[f"{module}.{name}"].__doc__]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    command = [sys.executable, ROOT / "tools" / "build_reference.py", folder]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0 and not run.stderr, run.stderr
    return folder


def test_the_reference_has_every_public_name_and_no_other(reference):
    shown = set()
    for page in reference.rglob("*.html"):
        module = ".".join(page.relative_to(reference).with_suffix("").parts)
        text = page.read_text(encoding="utf-8")
        names = re.findall(r'<section id="([\w.]+)">|<div id="([\w.]+)" class="classattr">', text)
        shown |= {f"{module}.{name or member}" for name, member in names}
        assert "numpy.dtype" not in re.sub("<[^>]*>", "", text), page.name
    public = {name for name in interface.signatures() if "()" not in name}
    # Under a class's second name, its members keep the addresses of the first.
    aliases = [
        n for n, c in PUBLIC.items() if inspect.isclass(c) and not n.endswith(f".{c.__name__}")
    ]
    assert not {name for name in public - shown if name.rsplit(".", 1)[0] not in aliases}
    # A class also shows its constructor, and the attributes that this sets.
    assert not {name for name in shown - public if name.rsplit(".", 1)[0] not in PUBLIC}
    assert not {name for name in shown if re.search(r"\._(?!_init__|_call__)", name)}


def test_the_reference_can_be_read_and_searched_without_a_network(reference):
    asked = []
    with chromium() as browser:
        page = browser.new_page(offline=True)
        page.on("request", lambda request: asked.append(request.url))
        for path in sorted(reference.glob("tcell*.html")) + sorted(reference.glob("*/**/*.html")):
            page.goto(path.as_uri())
        page.get_by_role("searchbox").fill("end_capacitance")
        page.locator(".search-result a[href$='recessed.html#end_capacitance']").first.click()
        assert "hollow inner conductor" in page.locator("#end_capacitance").inner_text()
    assert asked and not [url for url in asked if not url.startswith(("file:", "data:"))]
