"""Drawing a column of a summary into a matplotlib Axes."""

import difflib
import itertools
import re
import warnings
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from . import _curves
from ._errors import InputError, SpinmarkError

_SYMBOLS = {"n": "$N$", "ebn0": "$E_b/N_0$", "beta": "$β$", "alpha": "$α$", "sigma_ratio": "$σ/σ_0$"}
_SERIES = {**_SYMBOLS, "alpha0": "$α_0$", "informed": "informed"}
_METHODS = {"mcmc": "MCMC", "amp": "AMP", "lmmse": "LMMSE", "matched-filter": "matched filter", "anneal": "annealing"}
_LABELS = {
    "m": "message overlap $m$",
    "q": "replica overlap $q$",
    "image_m": "image overlap $R$",
    "ber_message": "message BER",
    "ber_image": "image BER",
    "fer": "frame error rate",
    "free_energy": r"free energy $\ln Z/N$",
}
_RATES = ("ber_message", "ber_image", "fer")
_MARKERS = "osD^Ph"  # a triangle that points down is kept for bounds


def plot(summary: pd.DataFrame, quantity: str, x: str, ax: Axes | None, style: dict[str, Any]) -> Axes:
    """Do what Run.plot describes."""
    columns = _columns_of(summary, quantity)
    if x not in _SYMBOLS:
        raise InputError(f"x={x!r} is no parameter that a study sweeps; use one of {', '.join(_SYMBOLS)}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    observable = re.sub(r"_(adjusted|limit|blind|planted|forward|reverse)$", "", quantity)
    rows = summary.dropna(subset=columns, how="all").sort_values(x, kind="stable")
    varying = [name for name in _SERIES if name != x and rows[name].nunique() > 1]
    style = matplotlib.cbook.normalize_kwargs(style, Line2D)
    markers = itertools.cycle(_MARKERS)

    _set_axes(ax, rows, x, observable)
    for sharing in _groups(rows, [name for name in varying if name != "n"]):  # all sizes have one theory
        all_series = _groups(sharing, [name for name in varying if name == "n"])
        for series, column in itertools.product(all_series, columns):
            label = _label(series, varying, style.get("label"), column.removeprefix(quantity).lstrip("_"))
            usual = {} if "fmt" in style else {"marker": next(markers), "linestyle": "none"}
            color = _draw_points(ax, series, x, column, observable, usual | style | {"label": label})
        if len(all_series) * len(columns) > 1 and varying in ([], ["n"]):  # the one curve belongs to no single series
            color = _ink()
        _draw_theory(ax, sharing, x, observable, color, floor=_floor(rows, columns[0], observable))
    ax.autoscale_view()
    ax.legend(*_legend_entries(ax))
    return ax


def _columns_of(summary: pd.DataFrame, quantity: str) -> list[str]:
    measured = [name for name in summary.columns if f"{name}_err" in summary and summary[name].notna().any()]
    if quantity in measured:
        return [quantity]
    if quantity == "free_energy" and "free_energy_forward" in measured:
        return [name for name in ("free_energy_forward", "free_energy_reverse") if name in measured]
    if not measured:
        raise InputError("this run has no results yet; resume it")
    nearest = difflib.get_close_matches(str(quantity), measured, cutoff=0)
    raise InputError(f"this run did not measure {quantity!r}; the nearest that it has are {', '.join(nearest)}")


def _groups(rows: pd.DataFrame, names: list[str]) -> list[pd.DataFrame]:
    return [group for _, group in rows.groupby(names)] if names else [rows]


def _label(series: pd.DataFrame, varying: list[str], given: str | None, direction: str) -> str:
    first = series.iloc[0]
    values = [f"{_SERIES[name]} = {first[name]:g}" + " dB" * (name == "ebn0") for name in varying]
    return ", ".join(filter(None, [given, *values, direction])) or _METHODS[first["method"]]


def _ink() -> Any:
    """The colour of what belongs to no series. It follows a dark style."""
    return matplotlib.rcParams["text.color"]


def _set_axes(ax: Axes, rows: pd.DataFrame, x: str, observable: str) -> None:
    if not ax.get_xlabel():
        ax.set_xlabel(_SYMBOLS[x] + " (dB)" * (x == "ebn0"))
    if not ax.get_ylabel():
        ax.set_ylabel(_LABELS.get(observable, observable))
    if observable in _RATES:
        ax.set_yscale("log")
    if x == "n":
        sizes = rows["n"].unique()
        ax.set_xscale("log", base=2)
        ax.set_xticks(sizes, [str(size) for size in sizes])


def _is_bound(rows: pd.DataFrame, column: str, observable: str) -> pd.Series:
    """Tell the rows in which no error was seen. A correction for sampling can put those just below 0."""
    return (rows[column] <= 0) & (observable in _RATES)


def _heights(rows: pd.DataFrame, column: str, observable: str) -> pd.Series:
    if observable not in _RATES:
        return rows[column]
    return rows[column].mask(_is_bound(rows, column, observable), rows[f"{observable}_upper"])


def _floor(rows: pd.DataFrame, column: str, observable: str) -> float:
    """Theory below this does not stretch the axis, since a rate can fall far past what the run could resolve."""
    return float(_heights(rows, column, observable).min()) / 10 if observable in _RATES else -float("inf")


def _draw_points(ax: Axes, rows: pd.DataFrame, x: str, column: str, observable: str, style: dict[str, Any]) -> Any:
    """Draw one series, and return its colour."""
    heights, bound = _heights(rows, column, observable), _is_bound(rows, column, observable)
    doubtful = rows["verdict"] != "ok"

    def draw(chosen: pd.Series, **changes: Any) -> Any:
        errors = rows[f"{column}_err"].mask(bound)[chosen].to_numpy()
        return ax.errorbar(rows[x][chosen].to_numpy(), heights[chosen].to_numpy(), errors, **style | changes).lines[0]

    sound = draw(~bound & ~doubtful)  # even if it is empty, this gives the series its legend entry
    alike = {"color": sound.get_color(), "marker": sound.get_marker(), "fmt": "", "linestyle": "none", "label": None}
    hollow, arrow = {"markerfacecolor": "none"}, {"marker": "v"}
    others = [(doubtful & ~bound, hollow), (bound & ~doubtful, arrow), (bound & doubtful, arrow | hollow)]
    for chosen, changes in others:
        if chosen.any():
            draw(chosen, **alike | changes)
    if doubtful.any():
        _explain(ax, "failed a check", linestyle="none", marker="o", **hollow)
    if bound.any():
        _explain(ax, "no errors: 95% bound", linestyle="none", **arrow)
    return sound.get_color()


def _draw_theory(ax: Axes, rows: pd.DataFrame, x: str, observable: str, color: Any, floor: float) -> None:
    has_curve = f"{observable}_rs" in rows and rows[f"{observable}_rs"].notna().any()
    if not has_curve and rows["at_index"].isna().all():
        return
    try:
        curve = _curves.along(rows, x)
    except SpinmarkError as error:
        warnings.warn(f"the plot has no theory: {error}", stacklevel=4)
        return
    for start, end in _curves.unstable_ranges(curve, x):
        ax.axvspan(start, end, color=color, alpha=0.12, linewidth=0, zorder=0, label=_once(ax, "AT-unstable"))
    if has_curve:
        nodes = curve[[x, observable]].to_numpy()
        ax.add_artist(Line2D(nodes[:, 0], nodes[:, 1], color=color, marker="none", zorder=1.5, gid="theory"))
        ax.update_datalim(nodes[nodes[:, 1] >= floor])
        _explain(ax, "theory", marker="none")


def _once(ax: Axes, label: str) -> str | None:
    return None if label in ax.get_legend_handles_labels()[1] else label


def _explain(ax: Axes, label: str, **style: Any) -> None:
    """Add an entry to the legend that holds for all series, also for those of other runs."""
    if _once(ax, label):
        ax.add_artist(Line2D([], [], color=_ink(), label=label, **style))


def _legend_entries(ax: Axes) -> tuple[list[Any], list[str]]:
    """Put the series first. Matplotlib lists whatever has error bars last."""
    handles = sorted(ax.get_legend_handles_labels()[0], key=lambda handle: handle not in ax.containers)
    return handles, [str(handle.get_label()) for handle in handles]
