"""The notebooks in `tcell lab` on a laptop's screen, driven through chromium."""

import io
import json
import shutil
import subprocess
import sys
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tcell import design
from tcell.cli._catalogue import bundled
from tcell.files import data_path
from tests.browser import LiveExplorer, lab_page, opened, reset_notebook, start
from tests.lab_server import private_environment
from tests.notebook_runner import cells_of

pytestmark = pytest.mark.xdist_group("browser")

each_notebook = pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def page(folder):
    for notebook in bundled():
        shutil.copy(notebook.path, folder)
        shutil.copy(notebook.path, folder / f"untrusted_{notebook.path.name}")
        trusted = json.loads(notebook.path.read_bytes())
        trusted["metadata"]["title"] = "a copy with a signature of its own"
        (folder / f"trusted_{notebook.path.name}").write_text(json.dumps(trusted))
    sign = [
        sys.executable,
        "-c",
        "from nbformat.sign import TrustNotebookApp as T; T.launch_instance()",
    ]
    subprocess.run([*sign, *folder.glob("trusted_*")], env=private_environment(folder), check=True)
    with lab_page([sys.executable, "-m", "tcell", "lab", "--folder", folder, "--"], folder) as page:
        yield page


def stored_pictures(notebook):
    outputs = [out for cell in cells_of(notebook) for out in cell.get("outputs", ())]
    return sum("image/png" in out.get("data", ()) for out in outputs)


@each_notebook
def test_unrun_it_shows_its_pictures_and_mathematics(page, notebook):
    for prefix in ("untrusted_", "trusted_"):
        with opened(page, prefix + notebook.path.name, with_kernel=False) as panel:
            trusted = page.evaluate(
                "[...panel.model.cells].every(c => c.type != 'code' || c.trusted)"
            )
            assert trusted == (prefix == "trusted_")
            expect(panel.locator(".jp-RenderedImage img")).to_have_count(stored_pictures(notebook))
            expect(panel.locator(".jp-RenderedMarkdown img").first).to_be_in_viewport(ratio=0.9)
            expect(panel.locator("mjx-container").first).to_be_attached()
            expect(panel.locator(".jp-RenderedMarkdown", has_text="$")).to_have_count(0)
            expect(panel.locator("mjx-merror")).to_have_count(0)
            assert panel.locator(".jp-RenderedMarkdown details[open]").count() == 0


def a_wider_box_recuts_the_septum(panel, _):
    first = panel.locator(".tcell-explorer", has_text="Box or plate width").first
    LiveExplorer(first).look().type("Box or plate width", 40).type("Box height", 24)
    cell = design.matched_cell(width=0.4, height=0.24, septum_thickness=1e-3)
    section = LiveExplorer.titled(panel, "Cross-section").look()
    expect(section.caption).to_contain_text(f"{1000 * cell.septum_width:.5g} mm")
    region = LiveExplorer.titled(panel, "The uniform region").look()
    expect(region.box.locator(".tcell-subject")).to_contain_text("Closed cell, 40 × 24 cm")
    expect(region.control("Septum thickness")).to_have_count(0)
    region.unfold().type("Septum thickness", 2)
    expect(section.look().caption).not_to_contain_text(f"{1000 * cell.septum_width:.5g} mm")


def a_drag_gives_drafts_and_then_the_files_for_the_workshop(panel, _):
    cell = LiveExplorer.titled(panel, "Your cell, its band").look()
    top = panel.locator(".jp-Cell").first.bounding_box()["y"]
    room = panel.locator(".jp-WindowedPanel-outer").bounding_box()["height"]
    box = cell.box.bounding_box()
    assert box["y"] + box["height"] - top < 2 * room

    x, y = cell.grip("Box or plate width")
    for step in (-10, -20):
        shown = cell.image.get_attribute("src")
        panel.page.mouse.move(x + step, y)
        expect(cell.image).not_to_have_attribute("src", shown)
    expect(cell.caption).to_contain_text("A draft")
    expect(cell.frame).to_have_attribute("data-stale", "true")
    panel.page.mouse.up()
    expect(cell.look().caption).to_contain_text("the corner in each edge that matches it best")

    cell.unfold().type("Septum width", 25)
    expect(cell.caption).to_contain_text("taken as given")
    cell.press("Adopt the matched septum")
    cell.press("Save workshop.zip")
    archive = ZipFile(io.BytesIO(cell.download("workshop.zip")))
    assert b"[corner]" in archive.read("cell.toml")
    reset_notebook(panel)


def one_upload_reaches_the_table(panel, folder):
    table = LiveExplorer.titled(panel, "Each dip").look()
    expect(table.frame).to_contain_text("simulated")
    rows = data_path("measure_with_a_cell_sweep.s2p").read_text(encoding="utf-8").splitlines()
    (mine := folder / "mine.s2p").write_text("\n".join([r for r in rows if r[0] != "!"][:200]))
    LiveExplorer.titled(panel, "Return loss").look().upload("Sweep", mine)
    expect(table.look().frame).not_to_contain_text("simulated")
    expect(table.control("Sweep").locator("input[type=text]")).to_have_value("mine.s2p")


JOBS = {
    "design_a_cell": [
        a_drag_gives_drafts_and_then_the_files_for_the_workshop,
        a_wider_box_recuts_the_septum,
    ],
    "measure_with_a_cell": [one_upload_reaches_the_table],
}


@each_notebook
def test_started_by_its_button_it_fits_the_screen_and_answers(page, folder, notebook, tmp_path):
    with opened(page, notebook.path.name) as panel:
        start(panel)
        expect(panel.locator(".tcell-image[src]")).to_have_count(stored_pictures(notebook))
        expect(panel.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
        expect(panel.locator(".tcell-notebook-bar")).to_be_in_viewport()

        room = panel.locator(".jp-WindowedPanel-outer").bounding_box()["height"]
        heights = panel.locator(".tcell-explorer").evaluate_all(
            "all => all.map(box => [box.querySelector('.tcell-frame').ariaLabel, box.offsetHeight])"
        )
        assert not [(name, height) for name, height in heights if height > room], room

        pictured = panel.locator(".tcell-explorer", has=page.locator(".tcell-image[src]"))
        explorer = LiveExplorer(pictured.filter(has=page.locator(".noUi-handle:visible")).first)
        first, caption = explorer.look().image.get_attribute("src"), explorer.caption.text_content()
        explorer.box.locator(".noUi-handle:visible").first.press("ArrowLeft")
        expect(explorer.image).not_to_have_attribute("src", first)
        explorer.look()
        reset_notebook(panel)
        expect(explorer.caption).to_have_text(caption)
        for job in JOBS.get(notebook.name, ()):
            job(panel, tmp_path)

        page.evaluate("panel.context.save()")
        text = (folder / notebook.path.name).read_text(encoding="utf-8")
        assert "image/png" in text and "widget-view" not in text
