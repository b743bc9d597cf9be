"""Explorers, their controls and their exports."""

import base64
import io
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from scipy import ndimage

from tcell.notebook import Book, Choice, Slider, Table, check, colorbar, mark_simulated
from tcell.notebook._raster import QuickCanvas
from tests.notebook.demo import explore


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def test_the_frame_the_stored_picture_and_the_export_are_one_picture(bundles):
    explorer = explore(output_dir="out")
    live = pixels(explorer.frame.content["png"])
    assert (live == pixels(base64.b64decode(bundles[0]["image/png"]))).all()
    for doubled in (Path("out/figure_3.png").read_bytes(), explorer.view.doubled()):
        halved = np.asarray(Image.fromarray(pixels(doubled)).reduce(2))
        assert abs(halved.astype(int) - live).mean() < 2.5 < (255 - live).mean()
    assert Path("out/figure_3.pdf").read_bytes().startswith(b"%PDF")
    (row,) = pd.read_csv("out/figure_3.csv").itertuples()
    assert (row.series, row.x, row.y_label) == ("cell", 0.8, "Z (Ω)")
    assert bundles[0]["text/plain"] == "Figure 3. Demo"
    assert bundles[1]["text/plain"] == f"{row.y:.1f} Ω"


def test_an_impossible_position_shows_a_sentence_and_no_stale_picture():
    explorer = explore()
    first = explorer.frame.content
    explorer.move({"septum": 1.2})
    (message,) = explorer.frame.content.values()
    assert message.startswith("Nothing to show: “Septum” must be less than the width")
    with pytest.raises(ValueError, match="septum_width"):
        explorer.save()
    assert not Path("saved").exists()
    explorer.reset()
    assert explorer.frame.content == first


def test_the_same_error_at_the_starting_values_is_raised():
    with pytest.raises(ValueError, match="septum_width must be less"):
        explore(septum=Slider("Septum", 1.2, 0.1, 0.9))


def test_a_validity_warning_is_a_caution_and_other_warnings_pass():
    explorer = explore()
    explorer.move({"septum": 0.01})
    assert explorer.frame.content["cautions"][0].startswith("(3.8) holds for w/b")
    with pytest.warns(RuntimeWarning, match="stray"):
        explore(lambda ax, n: warnings.warn("stray", RuntimeWarning, stacklevel=1), n=1)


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
        explorer.reset()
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


def fraction(ax, x, y):
    return (ax.transData - ax.figure.transFigure).transform([x, y]).tolist()


def test_pointing_names_the_curve_and_reads_the_colour():
    def draw(ax, n):
        colorbar(ax, ax.imshow([[1, 2], [3, 4]], extent=(0, 2, 0, 2), origin="lower"), "E")
        ax.plot([1.5], [0.5], "o", label="probe")
        ax.set(xlabel="x", ylabel="y")

    explorer = explore(draw, n=1)
    (ax,) = explorer.view.figure.axes
    assert explorer.readout(fraction(ax, 0.25, 1.75)) == "x = 0.25, y = 1.75, E = 3"
    assert explorer.readout(fraction(ax, 1.51, 0.49)) == "probe: x = 1.5, y = 0.5, E = 2"
    assert explorer.readout([0.001, 0.001]) == ""


def test_a_zoom_moves_stacked_panels_together_and_outlasts_a_step():
    def draw(axes, top):
        for ax in axes:
            ax.semilogx([1, 1e3], [0, top])

    book = Book("demo")
    book.figure("1", "Stack", draw, panels="a;b", top=Slider("Top", 4, 1, 9))
    explorer = book._explorers["figure_1"]
    upper = explorer.view.figure.axes[0]
    explorer.adjust({"zoom": [fraction(upper, 100, 1), fraction(upper, 10, 3)]})
    explorer.move({"top": 8})
    upper, lower = explorer.view.figure.axes
    assert [*upper.get_xlim(), *lower.get_xlim()] == pytest.approx([10, 100] * 2)
    assert upper.get_ylim() == pytest.approx((1, 3)) and lower.get_ylim()[1] > 8
    explorer.adjust({"zoom": []})
    assert not explorer.content({})["zoomed"] and upper.get_xlim()[1] > 1e3


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda x: [x, 2 * x + 1e-9], "Right in every case (2)"),
        (lambda x: None, "Not answered yet"),
        (lambda x: [x, x * x], "in case 2, (3,), it gives 9, where 6 is right"),
        (lambda x: [x, np.nan], "it gives nan"),
        (lambda x: x, "the shape (), where (2,) is wanted"),
        (lambda x: "x", "not numbers"),
    ],
)
def test_a_check_says_what_is_wrong(answer, words):
    verdict = check(answer, lambda x: [x, 2 * x], [2, (3,)])
    assert words in repr(verdict) and bool(verdict) == words.startswith("Right")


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


def test_tick_labels_and_a_legend_that_grow_get_their_room():
    def draw(ax, name, curves):
        for n in range(curves):
            ax.plot([0, 1], label=f"curve {n}")
        ax.set_yticks([0, 0.5, 1], ["a", name, "c"])
        ax.figure.legend(loc="outside lower center")

    name = Choice("Name", "b", ["b", "half a wave in the height"])
    explorer = explore(draw, name=name, curves=Slider("Curves", 1, 1, 9, integer=True))
    figure = explorer.view.figure
    explorer.move({"name": name.options[1]})
    assert figure.axes[0].get_yticklabels()[1].get_window_extent().x0 >= 0
    explorer.move({"name": "b", "curves": 5})
    assert figure.legends[0].get_window_extent().y1 < figure.axes[0].bbox.y0


def test_a_zoom_keeps_an_overhanging_wall_off_the_title():
    explorer = explore(lambda ax, n: ax.plot([0, 0], [0, 1], "r", lw=3, clip_on=False) and "", n=1)
    (ax,) = explorer.view.figure.axes
    explorer.adjust({"zoom": [fraction(ax, -0.01, 0.2), fraction(ax, 0.01, 0.4)]})
    red = (pixels(explorer.current().png) == (255, 0, 0)).all(axis=-1)[::-1]
    assert red.any() and not red[round(ax.bbox.y1) + 1 :].any()


def test_pointing_reads_a_filled_contour_map_but_not_where_it_was_clipped():
    def draw(ax, with_grid):
        x, y = np.linspace(-4, 4, 161), np.linspace(-3, 3, 121)
        radius = np.minimum(np.hypot(x, y[:, None]), 2.9)
        grid = (x, y) if with_grid else ()
        colorbar(ax, ax.contourf(*grid, radius, levels=[0, 1, 2, 3], extent=(-4, 4, -3, 3)), "r")

    for with_grid, readings in [(True, ["= 0.5", "= 1.5"]), (False, ["below 1", "from 1 to 2"])]:
        explorer = explore(draw, with_grid=with_grid)
        points = (fraction(explorer.view.figure.axes[0], x, 0) for x in (0.5, 1.5, 3.5))
        assert [explorer.readout(at).split(", r ")[1] for at in points] == [*readings, "above 2"]


def test_a_check_takes_answers_that_are_true_or_false():
    assert check(lambda x: x > 2, lambda x: x >= 3, [2, 3])
    assert "gives False, where True is right" in repr(check(lambda x: x > 2, lambda x: x > 1, [2]))


def test_a_request_that_is_repeated_is_carried_out_once_and_answered_again(monkeypatch):
    mailbox, replies = explore().frame.mailbox, []
    monkeypatch.setattr(mailbox, "send", replies.append)
    for _ in range(2):
        mailbox.receive({"id": "a", "want": "save", "root": str(Path.cwd().parent)})
    assert replies[0] == replies[1] and len(list(Path().glob("saved/demo/*.png"))) == 1
    address = f"files/{Path.cwd().name}/saved/demo/figure_3.png?download=1"
    assert replies[0]["reply"]["links"][0] == {"name": "figure_3.png", "address": address}
