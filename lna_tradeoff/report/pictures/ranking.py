"""The plot of `rank`: each file's noise figure against its bias current."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from lna_tradeoff.api.rank.entries import RankedFile
from lna_tradeoff.api.rank.ranking import Ranking
from lna_tradeoff.errors import InputError
from lna_tradeoff.report.pictures.canvas import add_legend, legend_text, panels, set_title, styles
from lna_tradeoff.report.wording import NoiseUnit, conditions, decibels
from lna_tradeoff.text import counted

#: So many of the best curves are named. Any others are drawn in grey.
_MOST_NAMED = 12
#: The current in a file's name, as in "_10mA" or "_2p5mA".
_CURRENT = re.compile(r"(?i)[-_ ]*(?:i[cd]s?[-_ =]*)?\d+(?:[.p]\d+)?[-_ ]?ma(?![a-z])")
_LABEL_CHARACTERS = 36


def rank_plot(results: Sequence[Ranking]) -> Figure:
    """Join the files that differ only in their current, so that each curve is one transistor."""
    (result,) = results
    asked, noise = result.question, NoiseUnit.of(result.question.nf_db)
    curves: dict[tuple[str, float], list[RankedFile]] = defaultdict(list)
    for entry in result.entries:
        if entry.bias and np.isfinite(entry.nf_db):
            curves[_CURRENT.sub("", entry.file), entry.bias.volts].append(entry)
    if not curves:
        raise InputError(
            "--plot draws noise against current, but no file both reaches the gain and states its "
            "bias in its header."
        )
    figure, (axes,) = panels(1, (10.0, 5.0))
    looks = iter(styles(min(len(curves), _MOST_NAMED)))
    for (file, volts), entries in curves.items():
        points = [(x.bias.amps * 1e3, x.nf_db, x.nf_uncertainty_db) for x in entries if x.bias]
        milliamps, nf_db, uncertainty_db = np.array(sorted(points)).T
        look = next(looks, None)
        name = os.path.splitext(os.path.basename(file))[0][-_LABEL_CHARACTERS:]
        axes.errorbar(
            milliamps,
            noise.value(nf_db),
            noise.uncertainty(nf_db, uncertainty_db) if np.isfinite(uncertainty_db).any() else None,
            label=legend_text(f"{name}, {volts:.3g} V") if look else None,
            markersize=4,
            **(look or {"color": "0.75", "marker": ".", "zorder": 1}),
        )
    if asked.nf_db is not None:
        axes.axhline(float(noise.value(asked.nf_db)), color="black", ls="--", lw=1.2, label="Spec")
    axes.set(xscale="log", xlabel="Bias current (mA)", ylabel=noise.axis_label)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    left_out = len(result.entries) - sum(map(len, curves.values()))
    set_title(
        axes,
        f"The least noise for Ga ≥ {decibels(asked.gain_db)}, at the band's worst frequency",
        conditions(asked.stage, asked.rules),
        f"Left out, for want of the gain, the band or a bias: {counted(left_out, 'file')}."
        * bool(left_out),
        "The bars are the uncertainty of estimated noise."
        * any(x.estimated for x in result.entries),
    )
    add_legend(axes)
    return figure
