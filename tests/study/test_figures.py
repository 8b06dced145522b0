"""Figures of awkward studies: every text is readable, and says what it should."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import cellfree
from cellfree._plots.kinds import KINDS, NO_FIGURE
from support.figures import FIXTURE, assert_readable, plot, study, texts, words
from support.networks import DATA

DRAWN = [kind for kind in KINDS if kind != NO_FIGURE]
LONG = "a proposed scheme with a needlessly long name, as reviewer two asked for it to be spelt out"


STUDIES = {
    "long names": study(("exact", "apg", LONG), label=[LONG, "x" * 120], aps=[10, 20]),
    "many curves": study(
        ("exact", "gp", "sum-se", "mine.py:f"),
        aps=[10, 20] * 6,
        tau=np.repeat(range(6), 2).tolist(),
    ),
    "crowded ticks": study(aps=[1000, 1001, 1002, 1003, 19000, 19001], users=[1, 2, 3, 4, 5, 6]),
    "named ticks": study(
        ("exact", "apg"), gain_file=[f"measurements/city-centre-{n}.csv" for n in range(14)]
    ),
    "one point": study(aps=[5]).isel(realization=[0]),
}


@pytest.mark.filterwarnings("error:constrained_layout")
@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.parametrize("kind", DRAWN)
def test_no_text_overlaps_or_leaves_the_canvas(kind, name):
    dataset = STUDIES[name]
    if kind in ("map", "coverage"):
        dataset = dataset.assign_coords(aps=dataset.aps * 0 + 10, users=dataset.users * 0 + 5)
    if kind == "paired" and dataset.sizes["method"] == 1:
        dataset = xr.concat([dataset, dataset.assign_coords(method=["gp"])], "method", "minimal")
    assert_readable(plot(dataset, kind, title=LONG))


@pytest.mark.parametrize("kind", ["cdf", "comparison", "sweep"])
def test_large_type_and_long_axis_titles(kind):
    style = {"font_size_pt": 14, "xlabel": LONG, "ylabel": LONG[:40]}
    assert_readable(cellfree.plot(STUDIES["many curves"], kind, **style, width_in=5, height_in=4))


@pytest.mark.parametrize("kind", DRAWN)
def test_labels_stand_as_typed_unless_maths_is_asked_for(kind, tmp_path):
    label = "_$a_b$ 5% & more"
    dataset = FIXTURE.sel(algorithm=["exact", "apg"] if kind == "paired" else "apg")
    dataset = dataset.assign_coords(label=("scenario", [label, "other"]))
    options = {"x": "antennas", "y": "method"} if kind == "heatmap" else {}
    for has_math in (False, True):
        figure = plot(dataset, kind, math=has_math, **options)
        figure.savefig(tmp_path / "figure.pdf")
        shown = [text for text in texts(figure) if "$a_b$" in text.get_text()]
        assert {text.get_parse_math() for text in shown} == {has_math}
        assert any(label in text for text in words(figure))


def test_ticks_say_what_changes():
    spread = words(cellfree.plot(study(aps=[100, 50, 25], antennas=[1, 2, 4]), "sweep"))
    assert {"APs Antennas per AP", "25 4", "100 1"} <= set(spread)
    assert "equal weights" in words(
        cellfree.plot(
            study(aps=[9, 9])
            .drop_vars("weights")
            .assign_coords(weights=("scenario", ["optimal", "equal"]))
        )
    )
    assert "all" in words(cellfree.plot(study(serving_aps=[2, 8, None]), "sweep"))
    wide = words(cellfree.plot(study(bandwidth_hz=[2e7, 1e8]), "sweep"))
    assert {"Bandwidth (MHz)", "20", "100"} <= set(wide)
    assert "carrier 2 GHz" in words(cellfree.plot(study(carrier_hz=[2e9, 28e9]), "cdf"))
    apart = study(label=list("aabb"), aps=[50, 25] * 2, antennas=[1, 2, 2, 4])
    assert {"a, 1/2 antennas", "b, 2/4 antennas"} <= set(
        words(cellfree.plot(apart, "sweep", x="aps"))
    )


def test_colour_is_the_method_and_the_dash_is_the_scenario():
    def looks(dataset, kind):
        lines = cellfree.plot(dataset, kind).axes[0].lines
        return {
            line.get_label(): (to_hex(line.get_color()), line.get_linestyle()) for line in lines
        }

    both = looks(study(("gp", "apg"), label=["a", "b"]), "cdf")
    assert both["apg, a"][0] == both["apg, b"][0] != both["gp, a"][0]
    assert both["apg, b"][1] == both["gp, b"][1] != both["gp, a"][1]
    assert looks(study(("apg",), aps=[1, 2]), "sweep")["apg"][0] == both["apg, a"][0]


@pytest.mark.parametrize(
    ("metric", "expected"),
    [
        ("min_se", lambda one: one.min_se.mean()),
        ("se", lambda one: one.se.mean()),
        ("sum_se", lambda one: one.se.sum("user").mean()),
        ("se_5th", lambda one: one.se.quantile(0.05)),
        ("power_w", lambda one: one.power_w.mean()),
        ("feasible", lambda one: 1),
    ],
)
def test_metrics(metric, expected):
    dataset = FIXTURE.sel(algorithm="sum-se").assign_coords(label=("scenario", ["", ""]))
    line = cellfree.plot(dataset, "sweep", metric=metric, x="aps").axes[0].lines[0]
    assert_allclose(line.get_ydata(), [expected(dataset.sel(scenario=at)) for at in (0, 1)])


def test_throughput_names_limits_and_scales():
    dataset = study(aps=[1, 2], bandwidth_hz=[1e7, 1e8])
    options = {"names": {"exact": "Optimum"}, "ylim": [1, None], "yscale": "log", "xscale": "log"}
    figure = cellfree.plot(dataset, "sweep", throughput=True, **options)
    (axes,) = figure.axes
    assert_allclose(axes.lines[0].get_ydata(), dataset.min_se.mean("realization")[:, 0] * [10, 100])
    assert {"Mean min throughput (Mbit/s)", "Optimum"} <= set(words(figure))
    assert (axes.get_ylim()[0], axes.get_xscale(), axes.get_yscale()) == (1, "log", "log")


def test_a_notebook_can_show_a_format_1_dataset():
    figure = cellfree.plot(cellfree.open_results(DATA / "format-1" / "fixture.nc").sel(scenario=1))
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"figure": "cfd"}, "did you mean 'cdf'"),
        ({"figure": "runtime", "metric": "se"}, "shows none"),
        ({"titel": ""}, "'title'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        cellfree.plot(FIXTURE, **arguments)


def test_throughput_rewords_the_quantity_and_nothing_else():
    names = {"exact": "MMSE", "apg": "best SE", "min_se": "Worst SE of MMSE"}
    figure = plot(study(("exact", "apg"), aps=[9]), "paired", throughput=True, names=names)
    assert {
        "Worst throughput of MMSE with MMSE (Mbit/s)",
        "Worst throughput of MMSE with best SE (Mbit/s)",
    } <= set(words(figure))


def test_a_renamed_percentile_is_not_called_a_mean():
    figure = plot(study(aps=[1, 2]), "sweep", metric="se_5th", names={"se_5th": "Edge SE"})
    assert "Edge SE (bit/s/Hz)" in words(figure)


@pytest.mark.parametrize(
    ("kind", "scales"),
    [("comparison", ("log", "linear")), ("box", ("linear", "log")), ("heatmap", ("linear",) * 2)],
)
def test_an_axis_of_names_takes_no_scale(kind, scales):
    dataset = study(label=["a", "b"], aps=[1, 2])
    axes = plot(dataset, kind, xscale="log", yscale="log").axes[0]
    assert (axes.get_xscale(), axes.get_yscale()) == scales
