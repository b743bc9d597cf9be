"""The notebooks in real JupyterLab, driven through chromium."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tcell.cli._catalogue import bundled
from tcell.files import data_path
from tests.lab_server import private_environment, running_lab

pytestmark = pytest.mark.xdist_group("browser")

PATIENCE_MS = 180_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
UPLOADS = {
    "charge_probe": "charge_probe_scan_simulated.csv",
    "measure_with_a_cell": "measure_with_a_cell_sweep.s2p",
}
each_notebook = pytest.mark.parametrize("notebook", bundled(), ids=lambda notebook: notebook.name)
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def page(folder):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        assert not os.environ.get("TCELL_REQUIRE_BROWSER"), "chromium is required but not on PATH"
        pytest.skip("the browser test needs chromium on PATH")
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
    command = [sys.executable, "-m", "tcell", "lab", "--folder", folder]
    with running_lab(command, folder) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server['url']}lab?token={server['token']}")
        page.wait_for_function("window.jupyterapp !== undefined")
        page.evaluate("jupyterapp.restored")
        yield page
        browser.close()


@contextmanager
def opened(page, name, with_kernel):
    page.evaluate(
        """async ([path, shouldStart]) => {
            const options = {path, kernelPreference: {shouldStart, canStart: shouldStart}};
            window.panel = await jupyterapp.commands.execute("docmanager:open", options);
            await panel.context.ready;
            await panel.revealed;
            if (shouldStart) await panel.sessionContext.ready;
        }""",
        [name, with_kernel],
    )
    try:
        yield page.locator(".jp-NotebookPanel:not(.lm-mod-hidden)")
    finally:
        page.evaluate("async () => { await panel.sessionContext.shutdown(); panel.dispose(); }")


def stored_pictures(notebook):
    cells = json.loads(notebook.path.read_bytes())["cells"]
    return sum("image/png" in out["data"] for cell in cells for out in cell.get("outputs", ()))


def wait_for_picture(image, earlier, same):
    """Wait until the image's bytes are, or are no longer, the earlier ones; return their hash."""
    return image.evaluate(
        """async (image, [earlier, same, patience]) => {
            for (const end = Date.now() + patience; Date.now() < end; ) {
                try {
                    const bytes = await (await fetch(image.src)).arrayBuffer();
                    const hash = new Uint8Array(await crypto.subtle.digest("SHA-1", bytes)).join();
                    if (image.naturalWidth && (hash === earlier) === same) return hash;
                } catch {} // the picture was replaced while we read it
                await new Promise(resolve => setTimeout(resolve, 50));
            }
            throw new Error(same ? "the picture did not return" : "the picture did not change");
        }""",
        [earlier, same, PATIENCE_MS],
    )


@each_notebook
def test_unrun_it_shows_its_pictures_and_mathematics(page, notebook):
    for prefix in ("untrusted_", "trusted_"):
        with opened(page, prefix + notebook.path.name, with_kernel=False) as panel:
            trusted = page.evaluate(
                "[...panel.model.cells].every(c => c.type != 'code' || c.trusted)"
            )
            assert trusted == (prefix == "trusted_")
            expect(panel.locator(".jp-RenderedImage img")).to_have_count(stored_pictures(notebook))
            expect(panel.locator("mjx-container").first).to_be_attached()
            expect(panel.locator(".jp-RenderedMarkdown", has_text="$")).to_have_count(0)
            expect(panel.locator("mjx-merror")).to_have_count(0)
            assert panel.locator(".jp-RenderedMarkdown details[open]").count() == 0


@each_notebook
def test_run_it_answers_its_controls(page, folder, notebook, tmp_path):
    with opened(page, notebook.path.name, with_kernel=True) as panel:
        assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(panel.locator("img.widget-image")).to_have_count(stored_pictures(notebook))
        expect(panel.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
        pictured = panel.locator(".widget-vbox", has=page.locator("img.widget-image"))

        explorer = pictured.filter(has=page.locator(".noUi-handle")).first
        image = explorer.locator("img.widget-image")
        first = wait_for_picture(image, None, same=False)
        explorer.locator(".noUi-handle").first.press("ArrowLeft")
        wait_for_picture(image, first, same=False)
        explorer.get_by_role("button", name="Reset").click()
        wait_for_picture(image, first, same=True)

        page.evaluate("panel.context.save()")
        text = (folder / notebook.path.name).read_text(encoding="utf-8")
        assert "image/png" in text and "widget-view" not in text

        if notebook.name in UPLOADS:
            explorer = pictured.filter(has=page.locator(".widget-upload")).first
            image = explorer.locator("img.widget-image")
            first = wait_for_picture(image, None, same=False)
            example = data_path(UPLOADS[notebook.name])
            shortened = tmp_path / f"mine{example.suffix}"
            shortened.write_bytes(b"".join(example.read_bytes().splitlines(keepends=True)[:-9]))
            with page.expect_file_chooser() as chooser:
                explorer.locator(".widget-upload").first.click()
            chooser.value.set_files(shortened)
            wait_for_picture(image, first, same=False)
