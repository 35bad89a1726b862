"""What the figures draw, against the closed forms of conftest.py."""

import json
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from conftest import ODD_TEXT, opened, run
from matplotlib.colors import to_hex
from omegamap import plot
from omegamap._codes import REGIMES, VERDICTS
from omegamap.plot import _figure


def colours(ax, layer=0):
    marks = ax.collections[layer]
    return [to_hex(each).upper() for each in marks.to_rgba(marks.get_array().ravel())]


def lines(ax, gid):
    return [line.get_xydata() for line in ax.lines if line.get_gid() == gid]


def legend(ax):
    return [text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts()]


def numbers(ax):
    return np.ma.filled(ax.collections[-1].get_array(), np.nan).ravel()


def test_regimes_with_boundary_and_violations(grid):
    (ax,) = plot.regimes(opened(grid), "_wrong").axes
    assert colours(ax) == ([REGIMES["extinction"]] * 2 + [REGIMES["equilibrium"]] * 6) * 5
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    assert ax.get_ylim() == pytest.approx((10**-2.5, 10**2.5))
    (boundary,), (crosses,) = lines(ax, "boundary"), lines(ax, "violations")
    assert boundary[:, 0] == pytest.approx(2)
    assert len(crosses) == 10 and set(crosses[:, 0]) == {1.25, 1.75}
    assert legend(ax) == ["extinction", "equilibrium", "hypothesis of _wrong", "violated: _wrong"]


def test_a_falling_axis_is_drawn_rising(grid):
    (ax,) = plot.verdicts(opened(grid), "lone", x="K", y="a").axes
    assert colours(ax).index(VERDICTS["violated"]) == 2 * 5 + 4
    assert lines(ax, "violations")[0].tolist() == [[100, 1.25]]


@pytest.mark.parametrize("high", [1.5, 5, 9.9, 60, 99, 120])
def test_a_logarithmic_side_has_two_labels_or_more(high):
    ax = _figure.panel(None)
    ax.set(xscale="log", xlim=(1.01, high))
    _figure.readable_log_ticks(ax.xaxis, 1.01, high)
    assert 2 <= sum(1.01 <= tick <= high for tick in ax.get_xticks()) <= 7


def test_slack(grid):
    (ax,) = plot.verdicts(opened(grid), "safe").axes
    row = ["outside"] * 2 + ["slack"] * 4 + ["agrees"] * 2
    assert colours(ax)[:8] == [VERDICTS[name] for name in row]


def test_no_boundary_beside_pending_points(partial):
    (ax,) = plot.regimes(opened(partial), "_wrong").axes
    assert "pending" in legend(ax)
    assert np.vstack(lines(ax, "boundary"))[:, 0] == pytest.approx(2)


def test_slices(cube):
    atlas = opened(cube)
    for figure in (plot.regimes(atlas, at={"m": 4.9}), plot.regimes(atlas.sel(m=5))):
        assert set(colours(figure.axes[0])) == {REGIMES["extinction"]}
        assert "m\u00a0=\u00a05" in figure.axes[0].get_title("left")
    for wrong in ({"at": {"m": 50}}, {"x": "q"}, {"x": "a", "y": "a"}, {"claims": "q"}):
        with pytest.raises(ValueError):
            plot.regimes(atlas, **wrong)


def test_projection(samples):
    (ax,) = plot.regimes(opened(samples), "_wrong", x="a", y="m").axes
    a, m = ax.collections[0].get_offsets().T
    assert len(a) == 256
    assert colours(ax) == np.where(a > m, REGIMES["equilibrium"], REGIMES["extinction"]).tolist()
    a, m = lines(ax, "violations")[0].T
    assert len(a) > 30 and np.all((m < a) & (a < 2 * m))


def test_shares(grid):
    dying, living = plot.shares(opened(grid)).axes[:2]
    assert numbers(dying)[:8].tolist() == [1, 1, 0, 0, 0, 0, 0, 0]
    assert np.all(numbers(dying) + numbers(living) == 1)


def test_period_amplitude_and_bifurcation(hopf):
    atlas = opened(hopf)
    np.testing.assert_allclose(numbers(plot.period(atlas).axes[0]), [np.nan, np.pi, np.pi], 1e-5)
    np.testing.assert_allclose(numbers(plot.amplitude(atlas, "y").axes[0]), [0, 2, 4], atol=1e-4)
    steady, cycles = plot.bifurcation(atlas).axes[0].lines
    np.testing.assert_allclose(steady.get_xydata(), [[-1, 0]] * 2, atol=1e-6)
    np.testing.assert_allclose(cycles.get_xydata(), [[1, -1], [4, -2], [1, 1], [4, 2]], 1e-4)
    with pytest.raises(ValueError, match="signed"):
        plot.bifurcation(atlas, log=True)


def test_the_extinct_show_in_a_logarithmic_diagram(grid):
    (ax,) = plot.bifurcation(opened(grid), at={"K": 100}, log=True).axes
    living, dead = ax.lines
    np.testing.assert_allclose(living.get_ydata(), np.log10(100 * (living.get_xdata() - 1)))
    assert dead.get_xdata().tolist() == [0.25, 0.75]
    assert legend(ax) == ["equilibrium", "reaches 0"]


def test_text_stays_text_in_every_format(grid, tmp_path):
    atlas = opened(grid).assign_coords(claim=["$\\bad{$", "b", "c"])
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure = plot.regimes(atlas, "$\\bad{$", save=tmp_path / "map.svg")
    texts = list(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())
    assert {ODD_TEXT, f"a ({ODD_TEXT})", "hypothesis of $\\bad{$"} <= set(texts)
    assert figure._repr_png_().startswith(b"\x89PNG")
    plot.shares(atlas, "extinction", save=tmp_path / "shares.pdf")
    assert b"/Type3" not in (tmp_path / "shares.pdf").read_bytes()


def written(tmp_path, model, *options):
    (tmp_path / "model.toml").write_text(f"title = {json.dumps(ODD_TEXT)}\n{model}")
    run("point", "model.toml", "--write", "point.json", *options, folder=tmp_path)
    return tmp_path / "point.json"


def test_basins_and_time_series(tmp_path):
    """x goes to 3 from above 1, and dies from below; y' = y (1 - y)."""
    model = '[equations]\nx = "x*(x - 1)*(3 - x)"\ny = "y*(1 - y)"\n'
    point = written(tmp_path, model + "[starts]\nx = [0.1, 4]\ny = [0.1, 2]", "--starts", 64)
    (ax,) = plot.phase_portrait(point, save=tmp_path / "portrait.png").axes
    starts = {line.get_markerfacecolor(): line.get_xdata() for line in ax.lines[:2]}
    assert starts[REGIMES["extinction"]].max() < 1 < starts[REGIMES["equilibrium"]].min()
    assert sum(map(len, starts.values())) == 64
    stars = sorted(line.get_xdata()[0] for line in ax.lines if line.get_marker() == "*")
    assert stars == pytest.approx([ax.get_xlim()[0], 3])
    time, y = plot.time_series(point).axes[1].lines[0].get_data()
    np.testing.assert_allclose(y, 1 / (1 + (1 / y[0] - 1) * np.exp(-time)), 1e-5)
    with pytest.raises(ValueError, match="no .space."):
        plot.space_time(point)
    with pytest.raises(ValueError, match="not a file from"):
        plot.time_series(tmp_path / "model.toml")


@pytest.mark.parametrize("size, cells", [('"8"', "32"), ('"8", "6"', "16, 12")])
def test_space_time(tmp_path, size, cells):
    """Between lethal edges the logistic population settles to one symmetric hump."""
    model = f"""[equations]\nu = "u*(1 - u)"\n[starts]\nu = [0.1, 1]
[space]\nsize = [{size}]\ncells = [{cells}]\ndiffusion = {{ u = "1" }}\nboundary = {{ u = "1" }}"""
    point = written(tmp_path, model, "--starts", 1, "--samples", 20, "--duration", 40)
    (image,) = plot.space_time(point).axes[-2].images
    last = image.get_array() if "," in size else image.get_array()[:, -1]
    assert last.shape == ((12, 16) if "," in size else (32,))
    assert list(image.get_extent()) == ([0, 8, 0, 6] if "," in size else [-1, 41, 0, 8])
    np.testing.assert_allclose(last, np.flip(last), 1e-3)
    assert last.flat[0] < 0.2 * last.max()
