"""A row for each scenario and method, with its estimate and that one's interval."""

from matplotlib.axes import Axes

from cellfree._plots.fitting import set_names, size_in, wrap
from cellfree._plots.mapping import Curve
from cellfree._plots.sheet import Sheet, by_panel
from cellfree._plots.view import View
from cellfree._study.naming import rounded_text

WIDEST_NAME = 0.42
# In font sizes.
ROW_GAP, MARGINS, PANEL_GAP = 0.6, 6.5, 3


def comparison(sheet: Sheet, view: View) -> None:
    groups = by_panel(view.curves())
    panels = sheet.grid(len(groups), 1, sharex=True)
    heights_in = []
    for axes, (title, curves) in zip(panels, groups.items(), strict=True):
        heights_in.append(_draw_rows(sheet, view, axes, curves))
        if title:
            axes.set_title(title, fontsize="medium")
    em_in = float(panels[0].xaxis.label.get_fontsize()) / 72
    margins_in = (MARGINS + PANEL_GAP * (len(panels) - 1)) * em_in
    sheet.make_room(0, len(panels) * max(heights_in) + margins_in)


def _draw_rows(sheet: Sheet, view: View, axes: Axes, curves: list[Curve]) -> float:
    """Return the height that they need, in inches."""
    for row, curve in enumerate(curves):
        mean, low, high = view.metric.estimate(curve.data)
        marker = view.colors[curve.data.method.item()][1]
        errors = [[mean - low], [high - mean]]
        axes.errorbar(mean, row, xerr=errors, capsize=2, color=curve.look["color"], marker=marker)
        # The values stand in a column of their own, where they cover nothing.
        place = (1, row), (3, 0), ("axes fraction", "data"), "offset points"
        axes.annotate(rounded_text(mean, 4), *place, va="center")
        sheet.record(curve.number, curve.data, **view.quantity, value=mean, low=low, high=high)
    figure, font = sheet.figure, axes.xaxis.label
    room_in = WIDEST_NAME * figure.get_figwidth()
    names = [curve.name for curve in curves]
    if any(size_in(figure, font, name)[0] > room_in for name in names):
        names = [wrap(figure, font, room_in, ",\n".join(name.rsplit(", ", 1))) for name in names]
    set_names(axes.yaxis, names)
    axes.set(
        xlabel=view.title(view.metric.name_of_estimate, view.metric.unit),
        ylim=(len(curves) - 0.5, -0.5),
    )
    axes.margins(x=0.1)
    gap_in = ROW_GAP * float(font.get_fontsize()) / 72
    return len(curves) * (max(size_in(figure, font, name)[1] for name in names) + gap_in)
