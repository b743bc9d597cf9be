"""One self-contained page of results, to hand to somebody who has no notebook."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from tcell._base.html import caution_list, page
from tcell._base.parameters import AUTOMATIC
from tcell.notebook._explorer import Explorer
from tcell.notebook._picture import compressed
from tcell.notebook._record import tcell_version
from tcell.notebook._result import Result


def report_page(
    title: str, introduction: str, explorers: Sequence[Explorer], origin: Mapping[str, Any]
) -> str:
    results = {}
    for explorer in explorers:
        with explorer.zoomed_out():
            results[explorer] = explorer.current()
    cautions = dict.fromkeys(text for result in results.values() for text in result.cautions)
    if any(result.simulated for result in results.values()):
        cautions = {"Results marked “simulated” do not come from a measurement.": None} | cautions
    files = dict.fromkeys((f["name"], f["sha256"]) for r in results.values() for f in r.files)
    changed = _changed_files(results.values())
    # A file that still holds for one item, but not for another, does not describe this page.
    files = {file: None for file in files if file not in changed}
    cautions |= dict.fromkeys(_changed_in_words(name, each) for (name, _), each in changed.items())
    names = [name for name, _ in changed]
    inputs = [
        (name, f"{value}, with changes" if isinstance(value, str) and value in names else value)
        for name, value in origin["parameters"].items()
        if value != ""
    ]
    inputs += [
        (f"{each.control.label}, in “{explorer.view.heading}”", each.recorded)
        for explorer in explorers
        for each in explorer.local.values()
    ]
    parts = [
        f"<h1>{escape(title)}</h1><p>{escape(introduction)}</p>{caution_list(cautions)}",
        "<h2>Results</h2>",
        *(_item(explorer.view.heading, result) for explorer, result in results.items()),
        f"<h2>Inputs</h2>{_table(('Parameter', 'Value'), inputs)}",
        f"<h2>Files read</h2>{_table(('Name', 'SHA-256'), files)}" if files else "",
        f"<p>Made by tcell {tcell_version()}, notebook {escape(origin['notebook'])}.</p>",
    ]
    return page(title, "\n".join(parts))


def _changed_files(results: Iterable[Result]) -> dict[tuple[str, str], dict[str, Any]]:
    """By each file's name and hash, its changes by parameter."""
    found: dict[tuple[str, str], dict[str, Any]] = {}
    for file in (file for result in results for file in result.changed_files):
        changes = {change["parameter"]: change for change in file["changes"]}
        found.setdefault((file["name"], file["sha256"]), {}).update(changes)
    return found


def _changed_in_words(name: str, changes: Mapping[str, Any]) -> str:
    each = (
        f"{change['label']} ({parameter}) is {_stated(change['used'])}, "
        f"where the file has {_stated(change['file'])}"
        for parameter, change in changes.items()
    )
    return f"These results are not for {name} as it stands: {'; '.join(each)}."


def _stated(value: Any) -> str:
    return AUTOMATIC if value is None else str(value)


def _item(heading: str, result: Result) -> str:
    """Its cautions are not repeated here: each stands once, at the top of the page."""
    shown = result.html
    if result.png:
        data = base64.b64encode(compressed(result.png)).decode()
        shown = f'<img alt="{escape(heading)}" src="data:image/png;base64,{data}">'
    return f"<figure>{shown}<figcaption>{escape(result.caption)}</figcaption></figure>"


def _table(names: tuple[str, str], rows: Iterable[tuple[str, Any]]) -> str:
    body = "".join(
        f"<tr><td>{escape(name)}</td><td>{escape(_stated(v))}</td></tr>" for name, v in rows
    )
    return f"<table><tr><th>{names[0]}</th><th>{names[1]}</th></tr>{body}</table>"
