"""A small figure to explore."""

from datetime import UTC, datetime

from tcell import Cell, line
from tcell.notebook import Book, Slider


def impedance_point(ax, septum):
    impedance = line.approximate_impedance(Cell(width=1, height=0.5, septum_width=septum))
    ax.plot([septum], [impedance], "o", label="cell")
    ax.set(xlabel="Septum (m)", ylabel="Z (Ω)")
    return f"{impedance:.1f} Ω"


def explore(draw=impedance_point, output_dir="", **arguments):
    book = Book("demo", output_dir)
    book.figure(
        "3", "Demo", draw, **(arguments or {"septum": Slider("Septum", 0.8, 0.1, 0.9, "m")})
    )
    return book._explorers["figure_3"]


def upload(live, contents):
    """Send files, by name, as the browser does."""
    known = {"type": "", "last_modified": datetime.now(UTC)}
    live.button.value = tuple(
        known | {"name": name, "size": len(content), "content": memoryview(content)}
        for name, content in contents.items()
    )
