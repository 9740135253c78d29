"""Results as tables, records and pictures. It shows what a result holds, and solves nothing."""

from typing import TYPE_CHECKING

from lna_tradeoff.lazy import lazy_names

if TYPE_CHECKING:
    from lna_tradeoff.report.notebook import dataframe as dataframe
    from lna_tradeoff.report.notebook import html as html
    from lna_tradeoff.report.notebook import preview as preview
    from lna_tradeoff.report.notebook import renderables as renderables
    from lna_tradeoff.report.notebook import text as text
    from lna_tradeoff.report.pictures.drawing import draw as draw
    from lna_tradeoff.report.views import save as save
    from lna_tradeoff.report.views import shown as shown
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "notebook": "dataframe html preview renderables text",
            "pictures.drawing": "draw",
            "views": "save shown",
        },
    )
