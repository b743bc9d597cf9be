"""JupyterLab in chromium, for the browser tests and their benchmark."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.lab_server import running_lab

PATIENCE_MS = 180_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
LAPTOP = {"width": 1366, "height": 768}
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        assert not os.environ.get("TCELL_REQUIRE_BROWSER"), "chromium is required but not on PATH"
        pytest.skip("the browser tests need chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


@contextmanager
def lab_page(command, folder, **options):
    with chromium() as browser, running_lab(command, folder) as server:
        page = browser.new_page(viewport=LAPTOP, **options)
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server['url']}lab?token={server['token']}")
        page.wait_for_function("window.jupyterapp !== undefined")
        page.evaluate("jupyterapp.restored")
        yield page


@contextmanager
def opened(page, name, with_kernel=True):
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
    if with_kernel:  # JupyterLab can lose a kernel that is restarted while it still starts
        page.evaluate("panel.sessionContext.session.kernel.info.then(() => {})")
        page.wait_for_function("panel.sessionContext.session.kernel.status == 'idle'")
    try:
        yield page.locator(".jp-NotebookPanel:not(.lm-mod-hidden)")
    finally:
        page.evaluate("async () => { await panel.sessionContext.shutdown(); panel.dispose(); }")


def run_all(page):
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")


class LiveExplorer:
    """An explorer in the page, as its reader meets it."""

    def __init__(self, box):
        self.box, self.page = box, box.page
        self.frame, self.image = box.locator(".tcell-frame"), box.locator(".tcell-image")
        self.caption, self.error = box.locator(".tcell-caption"), self.frame.locator(".tcell-error")

    @classmethod
    def titled(cls, panel, words):
        frame = panel.page.locator(
            f".tcell-frame[aria-label*={json.dumps(words, ensure_ascii=False)}]"
        )
        return cls(panel.locator(".tcell-explorer", has=frame).first)

    def look(self):
        """Scroll to it, and wait until it is up to date."""
        self.box.evaluate("box => box.scrollIntoView({block: 'center'})")
        expect(self.frame).to_have_attribute("data-stale", "false")
        return self

    def control(self, label):
        return self.box.locator(".tcell-control:visible", has_text=label).first

    def type(self, label, text):
        box = self.control(label).locator("input[type=text]")
        box.fill(str(text))
        box.press("Enter")
        return self.look()

    def upload(self, label, path):
        expect(self.control(label).locator(".widget-upload")).to_contain_text("(0)")
        with self.page.expect_file_chooser() as chooser:
            self.control(label).locator(".widget-upload").click()
        chooser.value.set_files(path)
        expect(self.control(label).locator("input[type=text]")).to_have_value(path.name)
        return self.look()

    def press(self, button):
        self.box.get_by_role("button", name=button).click()

    def point(self, across, up):
        """Move the mouse to a fraction of the picture."""
        box = self.image.bounding_box()
        self.page.mouse.move(box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"])

    def grip(self, label):
        """Take hold of a slider's handle, and return its place on the screen."""
        box = self.control(label).locator(".noUi-handle").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return x, y
