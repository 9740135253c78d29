"""Fill in a page's template, with its styles, its scripts and Bokeh's own inlined."""

import base64
import json
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import groupby
from typing import Any

from bokeh.embed import json_item
from bokeh.resources import Resources
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lna_tradeoff import __version__
from lna_tradeoff.report.page import Block, Table
from lna_tradeoff.report.web.charts import Chart
from lna_tradeoff.result import Result
from lna_tradeoff.text import printable


def document(
    template: str,
    results: Sequence[Result],
    charts: Sequence[Chart],
    lookups: object = None,
    **context: object,
) -> str:
    """Return a page. Its script gets the `lookups`, and its template gets the `context`."""
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {"grouped": _grouped, "data_url": _data_url}
    environment.globals["asset"] = lambda name: Markup(
        (files(__package__) / "assets" / name).read_text("utf-8")
    )
    data = {"charts": {each.name: json_item(each.plot) for each in charts}, "lookups": lookups}
    # With every "<" escaped, no text in the data can end its element.
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return environment.get_template(f"{template}.html").render(
        version=__version__,
        bokeh=Markup("\n".join(Resources("inline", components=["bokeh"]).js_raw[:1])),
        data=Markup(text),
        notes=dict.fromkeys(note for each in results for note in each.notes),
        warnings=dict.fromkeys(warning for each in results for warning in each.warnings),
        **context,
    )


def _grouped(blocks: Iterable[Block]) -> Iterator[tuple[str, list[Any]]]:
    """Yield each run of blocks of one kind, with the name of that kind."""
    read = (x._replace(rows=list(x.rows)) if isinstance(x, Table) else x for x in blocks)
    return ((kind.__name__, list(run)) for kind, run in groupby(read, type))


def _data_url(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
