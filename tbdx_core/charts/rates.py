"""The ROC curve of clinical diagnosis, and the error surfaces of the paper's Fig. 3."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tbdx_core.charts.style import (
    ACCENT,
    LEGEND_ABOVE,
    MUTED,
    SERIES,
    Trace,
    axis,
    colour,
    figure,
    literal,
    shades,
)
from tbdx_core.diagnosis.measures import MEASURES

_IMPOSSIBLE = "#c3cad1"
_CONTOURS = {"fdr": (0.1, 0.9, 0.1), "for": (0.02, 0.3, 0.04)}


def roc_line(points: pd.DataFrame, name: str, hue: str, dash: str = "solid") -> Trace:
    """`points` has false_positive_rate and sensitivity."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": points["false_positive_rate"].tolist(),
        "y": points["sensitivity"].tolist(),
        "line": {"color": hue, "dash": dash, "width": 3 if dash == "solid" else 1.5},
        "hovertemplate": "Finds %{y:.0%} of TB, and wrongly diagnoses %{x:.0%}<extra></extra>",
    }


def roc_figure(traces: list[Trace], height: int, legend: bool = True) -> go.Figure:
    unit = {"tickformat": ".0%", "dtick": 0.25 if legend else 0.5, "showgrid": True}
    return figure(
        traces,
        height,
        xaxis=axis("Without TB, but diagnosed", range=[-0.01, 1.01], **unit),
        yaxis=axis("TB found", range=[-0.01, 1.02], **unit),
        showlegend=legend,
        legend=LEGEND_ABOVE,
    )


def assumed_roc(assumed: pd.DataFrame, published: pd.DataFrame) -> go.Figure:
    lines = [roc_line(published, "Published", MUTED, "dot"), roc_line(assumed, "Assumed", ACCENT)]
    return roc_figure(lines, 160, legend=False)


def roc_crossing(
    curve: pd.DataFrame, line: pd.DataFrame, rates: Mapping[str, float] | None
) -> go.Figure:
    """The curve, the line of equation 26, and their crossing if there is one."""
    traces = [
        roc_line(curve, "What clinicians can do", ACCENT),
        roc_line(line, "What the confirmed share requires", SERIES[1], "dash"),
    ]
    if rates:
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": [1 - rates["clinical_specificity"]],
                "y": [rates["clinical_sensitivity"]],
                "marker": {"size": 15, "color": ACCENT, "line": {"color": "white", "width": 2}},
                "showlegend": False,
                "hoverinfo": "skip",
            }
        )
    return roc_figure(traces, 340)


def error_surface(
    surface: pd.DataFrame,
    measure: str,
    here: tuple[float, float] | None = None,
    areas: pd.DataFrame | None = None,
    height: int = 380,
) -> go.Figure:
    """`here` is (confirmed, prevalence). `areas`, with name and confirmed, lie beside it."""
    grid = surface.pivot(index="prevalence", columns="confirmed", values=measure)
    edge = surface.groupby("prevalence")["lowest_confirmed"].first().iloc[[0, -1]]
    hover = np.where(grid.isna(), "Impossible", np.char.mod("%.1f%%", 100 * grid.to_numpy()))
    start, end, size = _CONTOURS[measure]
    traces: list[Trace] = [
        {
            "type": "contour",
            "x": grid.columns.tolist(),
            "y": grid.index.tolist(),
            # Gaps make Plotly's contours slow and ragged, so they are filled, then covered.
            "z": grid.bfill(axis="columns").to_numpy(np.float32),
            "text": hover.tolist(),
            # Only the light part of the scale, so that dark labels can be read on all of it.
            "colorscale": [(0, shades(colour(measure))[0][1]), (1, colour(measure))],
            "contours": {
                "start": start,
                "end": end,
                "size": size,
                "showlabels": True,
                "labelformat": ".0%",
                "labelfont": {"size": 14, "color": "#10181f"},
            },
            "line": {"width": 0.5, "color": "rgba(16,24,31,0.4)"},
            "showscale": False,
            "hovertemplate": f"{MEASURES[measure].label}: %{{text}}<br>at %{{y:.0%}} prevalence, "
            "%{x:.0%} confirmed<extra></extra>",
        },
        {
            "type": "scatter",
            "mode": "none",
            "x": [0, *edge, 0],
            "y": [edge.index[0], *edge.index, edge.index[-1]],
            "fill": "toself",
            "fillcolor": _IMPOSSIBLE,
            "hoverinfo": "skip",
        },
        {
            "type": "scatter",
            "mode": "text",
            "x": [0.05],
            "y": [0.56],
            "text": ["Impossible"],
            "textposition": "middle right",
            "textfont": {"color": "#10181f"},
            "hoverinfo": "skip",
        },
    ]
    if here and areas is not None:
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": areas["confirmed"].tolist(),
                "y": [here[1]] * len(areas),
                "marker": {
                    "symbol": "line-ns",
                    "size": 9,
                    "line": {"color": "#10181f", "width": 1},
                },
                "opacity": 0.6,
                "text": areas["name"].map(literal).tolist(),
                "hovertemplate": "%{text}: %{x:.0%} confirmed<extra></extra>",
            }
        )
    if here:
        marker = {"size": 17, "color": "white", "line": {"color": "#10181f", "width": 3}}
        traces.append(
            {
                "type": "scatter",
                "x": [here[0]],
                "y": [here[1]],
                "marker": marker,
                "hoverinfo": "skip",
            }
        )
    plain = {"tickformat": ".0%", "showgrid": False}
    return figure(
        traces,
        height,
        xaxis=axis("Diagnoses confirmed by a test", range=[0.04, 1], **plain),
        yaxis=axis("Prevalence", range=[0.01, 0.6], **plain),
    )
