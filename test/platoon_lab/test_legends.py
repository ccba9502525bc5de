import pytest

from platoon_lab import drawing


@pytest.mark.parametrize(("panels", "lines", "columns"), [(1, 1, 4), (2, 9, 4), (1, 24, 1)])
def test_a_legend_is_on_the_page_and_just_above_the_panels(panels, lines, columns):
    with drawing.house_style():
        figure, all_axes = drawing.panels(panels, height=2.6 + 0.15 * lines)
        for index in range(lines):
            all_axes[0].plot([0, 1], [index, 1], label=f"line {index}")
        drawing.add_legend(figure, columns)
        figure.draw_without_rendering()
        legend = figure.legends[0].get_window_extent()
        top = max(axes.get_tightbbox().y1 for axes in all_axes)
    assert figure.bbox.contains(*legend.min)
    assert figure.bbox.contains(*legend.max)
    assert 0 <= (legend.y0 - top) / figure.dpi < 0.1
