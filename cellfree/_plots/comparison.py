"""A row for each scenario and method, with its estimate and that one's interval."""

from matplotlib.figure import Figure

from cellfree._plots.fitting import size_in, wrap
from cellfree._plots.view import View
from cellfree._study.naming import number_text

WIDEST_NAME = 0.42
# In font sizes.
ROW_GAP, MARGINS = 0.6, 6.5


def comparison(figure: Figure, view: View) -> None:
    axes, curves, means = figure.subplots(), view.curves(), []
    for row, curve in enumerate(curves):
        mean, low, high = view.metric.estimate(curve.data)
        color, marker = view.colors[curve.data.method.item()]
        axes.errorbar(
            mean, row, xerr=[[mean - low], [high - mean]], capsize=2, color=color, marker=marker
        )
        means.append(
            f"{mean:#.4g}".rstrip(".") if 1e-4 <= mean < 1e4 else number_text(float(f"{mean:.4g}"))
        )
    font = axes.xaxis.label
    room_in = WIDEST_NAME * figure.get_figwidth()
    names = [curve.name for curve in curves]
    if any(size_in(figure, font, name)[0] > room_in for name in names):
        names = [wrap(figure, font, room_in, ",\n".join(name.rsplit(", ", 1))) for name in names]
    axes.set_yticks(range(len(curves)), names)
    axes.set(
        xlabel=view.title(view.metric.name_of_estimate, view.metric.unit),
        ylim=(len(curves) - 0.5, -0.5),
    )
    axes.margins(x=0.1)
    # The values stand in a column of their own, where they cover nothing.
    for row, text in enumerate(means):
        axes.annotate(
            text, (1, row), (3, 0), ("axes fraction", "data"), "offset points", va="center"
        )

    em_in = float(font.get_fontsize()) / 72
    row_in = max(size_in(figure, font, name)[1] for name in names) + ROW_GAP * em_in
    figure.set_figheight(max(figure.get_figheight(), len(curves) * row_in + MARGINS * em_in))
