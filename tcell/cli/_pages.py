"""An executed notebook as one HTML file.

nbconvert's own pages fetch MathJax from the network. These hold MathML, so they read offline.
"""

import re
from html import escape
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from tcell.cli._gallery import page


class _MathMLRenderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        tag = re.search(r"\\tag\{(.*?)\}", body)
        equation = _mathml(body.replace(tag[0], "") if tag else body, "block")
        number = f"<span>({escape(tag[1])})</span>" if tag else ""
        return f'<span class="equation">{equation}{number}</span>'


def _mathml(latex: str, display: str) -> str:
    try:
        return convert(latex.strip(), display=display)
    except Exception:  # the converter has no common error class, and the source is still readable
        return f"<code>{escape(latex)}</code>"


def notebook_page(notebook: Any, title: str) -> str:
    renderer = _MathMLRenderer(escape=False, exclude_anchor_links=True)
    markdown = MarkdownWithMath(renderer=renderer)
    parts = ['<p><a href="../index.html">All figures and tables</a></p>']
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            # Links between notebooks lead to their pages, each in the folder of its name.
            text = re.sub(r"\]\((\d\d_(\w+))\.ipynb\)", r"](../\2/\1.html)", cell.source)
            parts.append(markdown.render(text))
        elif cell.cell_type == "code":
            code = f"<pre>{escape(cell.source)}</pre>"
            is_parameters = any("parameters" in tag for tag in cell.metadata.get("tags", ()))
            parts.append(
                code if is_parameters else f"<details><summary>Code</summary>{code}</details>"
            )
            parts.extend(_output(output) for output in cell.outputs)
    return page(title, "\n".join(parts))


def _output(output: Any) -> str:
    data = output.get("data", {})
    text = escape(output.get("text") or data.get("text/plain", ""))
    if "image/png" in data:
        return f'<p><img alt="{text}" src="data:image/png;base64,{data["image/png"]}"></p>'
    return str(data.get("text/html", f"<pre>{text}</pre>"))
