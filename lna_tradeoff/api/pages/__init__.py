"""Every number on an HTML page. `report/web` lays them out, and the page only looks them up."""

from collections.abc import Sequence

from lna_tradeoff.api.pages.exploration import Exploration, explore
from lna_tradeoff.api.pages.review import Review, review
from lna_tradeoff.api.sweep import Sweep
from lna_tradeoff.errors import InputError
from lna_tradeoff.result import Result


def page_of(results: Sequence[Result]) -> Exploration | Review:
    if len(set(map(type, results))) != 1:
        raise InputError("a page takes one or more results of the same function.")
    sweeps = [each for each in results if isinstance(each, Sweep)]
    return explore(sweeps) if sweeps else review(results)
