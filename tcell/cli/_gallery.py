"""index.html: every exported figure and table, with no need of a network."""

import json
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tcell._resources import CONTENTS

_STYLE = """
body{font:16px/1.5 system-ui,sans-serif;color:#222;max-width:900px;margin:2em auto;padding:0 1em}
body.wide{max-width:1500px} a{color:#0072B2} img{max-width:100%;height:auto}
h2{border-bottom:1px solid #ccc;margin-top:1.8em} summary{cursor:pointer;color:#0072B2}
.items{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(420px,100%),1fr));gap:1em}
figure{margin:0;padding:.7em;border:1px solid #ddd;border-radius:6px;overflow-x:auto;font-size:14px}
figure.table{grid-column:1/-1} table{border-collapse:collapse} td,th{padding:2px 10px}
th{border-bottom:1px solid} pre{background:#f6f6f6;padding:.7em;overflow-x:auto;font-size:13px}
.equation{display:flex;align-items:center;gap:1em;margin:1em 0;overflow-x:auto;overflow-y:hidden}
.equation math{flex:1;padding:.2em 0}
math{font:1.1em "Latin Modern Math","STIX Two Math","Cambria Math","DejaVu Math TeX Gyre",math}
"""


def page(title: str, body: str, wide: bool = False) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n"
        f'<body class="{"wide" if wide else ""}">\n{body}\n</body></html>\n'
    )


def exported_items(folder: Path) -> dict[str, dict[str, Any]]:
    try:
        return dict(json.loads((folder / CONTENTS).read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return {}


def gallery_page(out: Path) -> str:
    """The gallery of all notebooks that have outputs in the folder, from this run or earlier."""
    pages = [path for path in out.glob("[!.]*/*.html") if path.with_suffix(".ipynb").exists()]
    links, sections = [], []
    for path in sorted(pages, key=lambda path: path.name):
        folder = path.parent
        if not path.stem.endswith(folder.name):
            continue
        name, title = quote(folder.name), escape(_title(path.with_suffix(".ipynb")))
        links.append(f'<li><a href="#{name}">{title}</a></li>')
        cards = "\n".join(_card(name, item) for item in exported_items(folder).values())
        sections.append(
            f'<h2 id="{name}">{title}</h2>\n<p><a href="{name}/{quote(path.name)}">Read the '
            f'notebook</a> · <a href="{name}/{quote(path.stem)}.ipynb">Download it</a></p>\n'
            f'<div class="items">\n{cards}\n</div>'
        )
    body = f"<h1>tcell: figures and tables</h1>\n<ul>{''.join(links)}</ul>\n" + "\n".join(sections)
    return page("tcell: figures and tables", body, wide=True)


def _title(notebook: Path) -> str:
    """The notebook's first heading."""
    try:
        text = "".join(json.loads(notebook.read_text(encoding="utf-8"))["cells"][0]["source"])
    except (ValueError, LookupError):
        text = ""
    return text[2:].partition("\n")[0] if text.startswith("# ") else notebook.stem


def _card(folder: str, item: dict[str, Any]) -> str:
    addresses = {Path(name).suffix[1:]: f"{folder}/{quote(name)}" for name in item["files"]}
    links = " · ".join(f'<a href="{to}">{kind.upper()}</a>' for kind, to in addresses.items())
    words = escape(" ".join([item["caption"], *(f"Caution: {text}" for text in item["cautions"])]))
    caption = f"<figcaption>{words} {links}</figcaption></figure>"
    if "png" not in addresses:
        return f'<figure class="table">{item["html"]}{caption}'
    image = f'<img src="{addresses["png"]}" alt="{escape(item["heading"])}" loading="lazy">'
    return f'<figure><a href="{addresses["png"]}">{image}</a>{caption}'
