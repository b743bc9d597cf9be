"""Explorers, their controls and their exports."""

import base64
import io
import subprocess
import sys
import warnings
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from scipy import ndimage

from tcell import Cell, line
from tcell.notebook import Book, Choice, Slider, Table, Upload, colorbar, mark_simulated
from tcell.notebook._raster import QuickCanvas


@pytest.fixture(autouse=True)
def bundles(monkeypatch, tmp_path):
    shown = []
    monkeypatch.setattr("tcell.notebook._explorer.display", lambda data, **_: shown.append(data))
    monkeypatch.chdir(tmp_path)
    return shown


def impedance_point(ax, septum):
    impedance = line.approximate_impedance(Cell(width=1, height=0.5, septum_width=septum))
    ax.plot([septum], [impedance], "o", label="cell")
    ax.set(xlabel="Septum (m)", ylabel="Z (Ω)")
    return f"{impedance:.1f} Ω"


def explore(draw=impedance_point, output_dir="", **arguments):
    book = Book("demo", output_dir)
    book.figure("3", "Demo", draw, **(arguments or {"septum": Slider("Septum", 0.8, 0.1, 0.9)}))
    return book._explorers["figure_3"]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def test_the_widget_the_stored_picture_and_the_export_are_one_picture(bundles):
    explorer = explore(output_dir="out")
    live = pixels(explorer.shown.value)
    assert (live == pixels(base64.b64decode(bundles[0]["image/png"]))).all()
    assert (live == pixels(Path("out/figure_3.png").read_bytes())).all()
    assert Path("out/figure_3.pdf").read_bytes().startswith(b"%PDF")
    (row,) = pd.read_csv("out/figure_3.csv").itertuples()
    assert (row.series, row.x, row.y_label) == ("cell", 0.8, "Z (Ω)")
    assert bundles[0]["text/plain"] == "Figure 3. Demo"
    assert bundles[1]["text/plain"] == f"{row.y:.1f} Ω"


def test_an_impossible_position_shows_a_sentence_and_no_stale_picture():
    explorer = explore()
    first = explorer.shown.value
    explorer.inputs["septum"].value = 1.2
    assert "septum_width must be less than the width" in explorer.notice.value
    assert explorer.shown.layout.display == "none" and not explorer.caption.value
    assert explorer.save_button.disabled
    explorer.reset_button.click()
    assert explorer.shown.value == first and explorer.shown.layout.display is None
    assert not explorer.notice.value


def test_the_same_error_at_the_starting_values_is_raised():
    with pytest.raises(ValueError, match="septum_width must be less"):
        explore(septum=Slider("Septum", 1.2, 0.1, 0.9))


def test_a_validity_warning_is_a_caution_and_other_warnings_pass():
    explorer = explore()
    explorer.inputs["septum"].value = 0.01
    assert "Caution: (3.8) holds for w/b" in explorer.notice.value
    with pytest.warns(RuntimeWarning, match="stray"):
        explore(lambda ax, n: warnings.warn("stray", RuntimeWarning, stacklevel=1), n=1)


def test_a_typed_value_is_neither_clamped_nor_snapped():
    row, box = Slider("Width", 18.025, 20, 60, "cm")._build()
    label, slider, _ = row.children
    assert (label.value, box.value, slider.value) == ("Width (cm)", 18.025, 20)
    box.value = 600.125
    assert (box.value, slider.value) == (600.125, 60)
    slider.value = 30.5
    assert box.value == 30.5


def test_explorers_that_share_a_control_move_apart():
    septum = Slider("Septum", 0.8, 0.1, 0.9)
    one, other = explore(septum=septum), explore(septum=septum)
    one.inputs["septum"].value = 0.5
    assert other.values == {"septum": 0.8}


def test_save_writes_what_is_shown_and_never_overwrites():
    explorer = explore()
    explorer.save_button.click()
    explorer.inputs["septum"].value = 0.5
    explorer.save_button.click()
    saved = [pd.read_csv(f"saved/demo/{stem}.csv").x[0] for stem in ("figure_3", "figure_3-2")]
    assert saved == [0.8, 0.5]


def test_reused_axes_keep_nothing_from_the_step_before():
    def draw(ax, kind):
        if kind == "line":
            ax.plot([1, 2, 3])
        elif kind == "map":
            colorbar(ax, ax.imshow([[1, 2], [3, 4]]), "level")
            ax.clabel(ax.contour([[1, 2], [3, 4]]))
            mark_simulated(ax)
        elif kind == "log":
            ax.loglog([1, 1e9], label="steep")
            ax.set(title="log", xlabel="x", ylabel="y", xticks=[0.5], ylim=(1e9, 1))
            ax.legend()
        else:
            ax.twinx().bar(["a", "b"], [1, 2])

    kinds = ["line", "map", "log", "twin"]
    explorer = explore(draw, kind=Choice("Kind", "line", kinds))
    first = explorer.result
    for kind in kinds[1:]:
        explorer.move({"kind": kind})
        assert explorer.error is None and explorer.result != first
        explorer.reset_button.click()
        assert explorer.result == first


def test_a_step_with_wider_tick_labels_keeps_its_axis_label_on_the_page():
    def draw(ax, scale):
        ax.plot([0, scale])
        ax.set(ylabel="y", yticks=[0, scale])

    explorer = explore(draw, scale=Slider("Scale", 1, -1e5, 10))
    explorer.move({"scale": -99999})
    assert explorer.view.figure.axes[0].yaxis.label.get_window_extent().x0 >= 0


def test_a_colour_map_exports_its_cells_and_says_when_it_is_simulated():
    def draw(ax, n):
        ax.imshow([[1, 2], [3, 4]], extent=(0, 2, 0, 20), origin="lower")
        mark_simulated(ax)

    explore(draw, "out", n=1)
    rows = pd.read_csv("out/figure_3.csv")
    cells = [[0.5, 5, 1], [1.5, 5, 2], [0.5, 15, 3], [1.5, 15, 4]]
    assert rows[["x", "y", "value"]].to_numpy().tolist() == cells
    assert set(rows.origin) == {"simulated"}


def test_text_in_a_table_stays_text(bundles):
    numbers = {"name": ["=1+1", "<b>$x$</b>"], "dB": [-3.0, -1e-9]}
    Book("demo", "out").table("II", "Files", lambda: Table(numbers, formats={"dB": ".1f"}))
    html = bundles[0]["text/html"]
    assert "Table II. Files" in html and "&lt;b&gt;<span>$</span>x" in html
    assert ">−3.0<" in html and ">0.0<" in html
    assert pd.read_csv("out/table_II.csv").to_numpy().tolist()[0] == ["'=1+1", -3]


def test_an_upload_reaches_the_function_as_a_path_and_leaves_the_working_folder_alone():
    row, box = Upload("Scan")._build()
    upload = {"name": "scan.csv", "type": "", "size": 3, "last_modified": datetime.now(UTC)}
    row.children[1].value = (upload | {"content": memoryview(b"1,2")},)
    assert (Path(box.value).name, Path(box.value).read_text()) == ("scan.csv", "1,2")
    assert not list(Path().iterdir())


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_importing_and_drawing_change_no_global_setting():
    code = """
import matplotlib, numpy, pandas
def settings():
    return dict.copy(matplotlib.rcParams), numpy.geterr(), numpy.get_printoptions()
before = settings()
import tcell
for name in dir(tcell): getattr(tcell, name)
tcell.notebook.Book("demo").figure("1", "Demo", lambda ax: ax.set_title("x") and "")
print(settings() == before)
"""
    assert run_python(code).stdout.splitlines()[-1] == "True"


def test_physics_imports_no_plotting_and_no_reader():
    code = """
import sys, tcell
for name in set(dir(tcell)) - {"notebook", "sketches", "files"}: getattr(tcell, name)
print({"matplotlib", "ipywidgets", "pandas", "skrf", "tcell.files"} & set(sys.modules))
"""
    assert run_python(code).stdout == "set()\n"


@pytest.mark.parametrize("angle", [0, 90, -35])
@pytest.mark.parametrize("text", ["Qy (Ω) jump", "   indented", "$10^{-3}$", "_"])
def test_remembered_lettering_matches_matplotlibs_own(text, angle):
    def ink(canvas_type):
        figure = Figure((3, 3), 110)
        figure.text(0.4, 0.4, text, rotation=angle, color="C1", alpha=0.7)
        canvas = canvas_type(figure)
        canvas.draw()
        darkness = 255 - np.asarray(canvas.buffer_rgba())[..., 2].astype(float)
        return darkness.sum(), ndimage.center_of_mass(darkness)

    (ours, our_centre), (theirs, their_centre) = ink(QuickCanvas), ink(FigureCanvasAgg)
    assert ours == pytest.approx(theirs, rel=0.02)
    assert our_centre == pytest.approx(their_centre, abs=0.75)  # snapped to a whole pixel
