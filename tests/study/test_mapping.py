"""What colour, dash and panel stand for, the newer kinds, and figures in the caller's axes."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import cellfree
from support.figures import FIXTURE, assert_readable, plot, study, words

GRID = study(("exact", "apg"), aps=[10, 20] * 3, antennas=[4, 4, 1, 1, 2, 2])


def looks(axes):
    return {
        line.get_label(): (to_hex(line.get_color()), line.get_linestyle()) for line in axes.lines
    }


def test_one_method_over_six_numbers_runs_from_dark_to_light():
    counts = [8, 1, 2, 3, 4, 6]
    lines = cellfree.plot(study(("full-power",), antennas=counts), "cdf").axes[0].lines
    greys = [np.dot(to_rgb(line.get_color()), [0.3, 0.59, 0.11]) for line in lines]
    assert (np.diff(np.array(greys)[np.argsort(counts)]) > 0.05).all()
    assert len({line.get_marker() for line in lines}) == 6


def test_colour_and_dash_follow_their_keys():
    found = looks(cellfree.plot(GRID, "sweep", color="antennas", dash="method").axes[0])
    assert len({color for color, _ in found.values()}) == 3
    assert found["exact, 2 antennas"] == (found["apg, 2 antennas"][0], "-")
    assert {found[name][1] for name in found if name.startswith("apg")} == {"--"}


def test_each_panel_has_the_curves_of_its_value():
    figure = cellfree.plot(GRID, "sweep", panel="antennas")
    assert_readable(figure)
    panels = {axes.get_title(): axes for axes in figure.axes}
    assert list(panels) == ["1 antenna", "2 antennas", "4 antennas"]
    expected = GRID.min_se.isel(scenario=[4, 5], method=1).mean("realization")
    assert_allclose(panels["2 antennas"].lines[1].get_ydata(), expected)


def test_bands_and_the_legend_can_go():
    figure = cellfree.plot(GRID, "sweep", bands=False, legend=False)
    assert (list(figure.axes[0].collections), figure.legends) == ([], [])
    assert figure.axes[0].get_legend() is None
    assert_readable(cellfree.plot(GRID, "sweep", legend="right"))
    axes = cellfree.plot(GRID.isel(scenario=[0, 1]), "sweep", legend="lower right").axes[0]
    corner = axes.transAxes.inverted().transform(axes.get_legend().get_window_extent())
    assert corner[1, 0] > 0.9 and corner[0, 1] < 0.1  # noqa: PT018


def test_a_heatmap_has_each_mean_in_its_cell():
    axes = cellfree.plot(GRID.isel(method=1), "heatmap", x="antennas", y="aps").axes[0]
    cells = {text.get_position(): float(text.get_text()) for text in axes.texts}
    means = GRID.min_se.isel(method=1).mean("realization")
    for aps, antennas, mean in zip(GRID.aps, GRID.antennas, means, strict=True):
        place = [1, 2, 4].index(antennas) + 0.5, [10, 20].index(aps) + 0.5
        assert cells[place] == pytest.approx(mean.item(), rel=5e-3)


def test_paired_has_a_point_for_each_network():
    one = GRID.isel(scenario=0)
    axes = cellfree.plot(one, "paired", baseline="exact").axes[0]
    assert_allclose(axes.collections[0].get_offsets(), one.min_se.T)


def test_points_tell_by_their_marker_what_lines_tell_by_their_dash():
    dataset = study(("exact", "apg", "gp"), antennas=[1, 2])
    figure = plot(dataset, "paired", color="antennas", dash="method")
    handles = figure.legends[0].legend_handles
    assert len({(to_hex(each.get_color()), each.get_marker()) for each in handles}) == 4


def test_a_long_legend_of_points_shows_its_colours():
    figure = plot(study(("exact", "apg", "gp"), antennas=[1, 2, 3, 4, 5]), "paired")
    assert len(handles := figure.legends[0].legend_handles) == 7
    assert all(each.get_marker() for each in handles)


def test_coverage_on_a_lattice_has_the_mean_of_each_cell():
    dataset = FIXTURE.isel(scenario=[1], method=[2], realization=[0, 1] * 20)
    places_m = np.tile([[0.0, 0], [10, 0], [0, 10], [10, 10], [20, 10]], (1, 40, 1, 1))
    dataset = dataset.assign(user_xy_m=(dataset.user_xy_m.dims, places_m))
    a, b, c, d, e = dataset.se.mean("realization").to_numpy().ravel()
    mesh = plot(dataset, "coverage").axes[0].collections[0]
    assert_allclose(mesh.get_array().filled(np.nan), [[a, b, np.nan], [c, d, e]])
    with pytest.raises(ValueError, match="stay in place"):
        cellfree.plot(FIXTURE, "coverage")


def test_several_maps_keep_their_size_and_show_the_aps_loads():
    loads_w = FIXTURE.min_se * 0 + FIXTURE.ap / 50
    figure = cellfree.plot(
        FIXTURE.assign(ap_power_w=loads_w, ap_power_cap_w=loads_w * 0 + 0.2), "map"
    )
    assert "its cap, 0.2 W" in words(figure)
    assert min(max(axes.bbox.size) for axes in figure.axes[:6]) > 1.5 * figure.dpi
    full, empty = (
        [p.get_extents().height for p in c.get_paths()] for c in figure.axes[0].collections[:2]
    )
    assert_allclose(np.divide(full, empty), np.arange(6) / 10, atol=1e-12)


@pytest.mark.parametrize("kind", ["box", "violin", "heatmap", "comparison", "sweep", "paired"])
def test_the_caller_s_axes_are_drawn_into_and_nothing_else_changes(kind):
    figure, style = Figure(figsize=(7, 3)), dict(mpl.rcParams.copy())
    other, axes = figure.subplots(1, 2)
    dataset = GRID.isel(method=[0]) if kind == "heatmap" else GRID
    assert plot(dataset, kind, ax=axes, title="$a_b_c$") is figure
    figure.draw_without_rendering()
    assert (axes.has_data(), other.has_data(), axes.get_title()) == (True, False, "$a_b_c$")
    assert (tuple(figure.get_size_inches()), figure.legends) == ((7, 3), [])
    now = dict(mpl.rcParams.copy())
    assert [key for key in style if key != "backend" and now[key] != style[key]] == []


def test_own_functions_take_display_names_and_a_stray_name_warns():
    dataset = study(("mine.py:f", "exact"), pilot_assignment=["mine.py:g", "greedy"])
    shown = words(cellfree.plot(dataset, "cdf", names={"f": "Ours", "mine.py:g": "our pilots"}))
    assert "Ours, our pilots" in shown
    with pytest.warns(cellfree.InputWarning, match="'exakt' matches no"):
        cellfree.plot(dataset, "cdf", names={"exakt": "optimum"})


def test_a_label_does_not_hide_the_bound():
    dataset = study(label=["a", "b"], se_bound=["ergodic", "use-and-then-forget"])
    assert {"a, ergodic bound", "b, use-and-then-forget bound"} <= set(words(plot(dataset, "cdf")))
    alone = words(plot(dataset.isel(scenario=1), "cdf"))
    assert "Per-user SE, use-and-then-forget bound (bit/s/Hz)" in alone


@pytest.mark.filterwarnings("ignore:Glyph")
def test_letters_come_from_an_installed_font_or_bring_a_warning(monkeypatch):
    # Matplotlib's own fonts stand in for those of the system. Only its monospace has this sign.
    fonts = mpl.font_manager.findSystemFonts([mpl.get_data_path()])
    monkeypatch.setattr(mpl.font_manager, "findSystemFonts", lambda: fonts)
    figure = cellfree.plot(FIXTURE, title="\N{APL FUNCTIONAL SYMBOL QUAD EQUAL}")
    assert figure.texts[0].get_fontfamily()[-1] == "DejaVu Sans Mono"
    with pytest.warns(cellfree.InputWarning, match="no installed font has the letters 中文"):
        cellfree.plot(FIXTURE, title="中文")


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("sweep", {"x": "aps", "color": "aps"}, "on the x axis already"),
        ("cdf", {"color": "tau"}, "must be method or a setting that the scenarios vary"),
        ("heatmap", {"dash": "method"}, "takes no dash"),
        ("paired", {}, "needs one of the methods"),
        ("cdf", {"legend": "middle"}, "legend must be one of"),
        ("cdf", {"ax": "left"}, "ax must be"),
        ("cdf", {"panel": "method", "ax": Figure().subplots()}, "2 panel"),
    ],
)
def test_bad_keys(kind, options, message):
    with pytest.raises(ValueError, match=message):
        cellfree.plot(GRID, kind, **options)


def test_no_series_is_named_after_a_setting_that_it_ignores():
    dataset = study(
        direction=["uplink"] * 2 + ["downlink"] * 2, precoding=["local-zf", "partial-mmse"] * 2
    )
    dataset.min_se[1] = dataset.min_se[0].to_numpy()
    names = list(looks(cellfree.plot(dataset, "cdf").axes[0]))
    assert names == ["uplink", "downlink, local ZF", "downlink, partial MMSE"]
    along = looks(cellfree.plot(dataset, "sweep", x="precoding").axes[0])
    assert list(along) == ["uplink, precoding unused", "downlink"]
    assert "precoding unused" in words(cellfree.plot(dataset, "cdf", panel="precoding"))


def test_a_bad_formula_is_named_with_its_key():
    with pytest.raises(ValueError, match=r"names.exact = '\$\\bm\{x\}\$'.*Unknown symbol"):
        cellfree.plot(GRID, "cdf", math=True, names={"exact": r"$\bm{x}$"})


def test_a_gauge_shows_the_share_of_its_own_cap_and_like_maps_share_their_limits():
    dataset = study(label=["a", "b"]).copy(deep=True)
    dataset.ap_xy_m[1] *= 3
    caps_w = dataset.min_se * 0 + (dataset.ap + 1) / 20
    figure = cellfree.plot(dataset.assign(ap_power_w=caps_w / 2, ap_power_cap_w=caps_w), "map")
    for gauges, top in zip(figure.axes[0].collections, (0, 0.5), strict=False):
        assert_allclose(
            [path.get_extents().intervaly for path in gauges.get_paths()], [[-0.5, top]] * 9
        )
    assert figure.axes[0].axis() == figure.axes[1].axis()


def test_a_legend_below_given_axes_is_no_wider_than_they_are():
    axes = Figure(figsize=(7, 4)).subplots(1, 2)[0]
    cellfree.plot(GRID, "box", color="antennas", dash="method", legend="below", ax=axes)
    assert axes.get_legend().get_window_extent().width <= axes.bbox.width
