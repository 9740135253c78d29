"""A page in Debian's Chromium, with everything that it logs or requests."""

import shutil
from contextlib import contextmanager

import pytest


@contextmanager
def chromium():
    if not (program := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@contextmanager
def opened(browser, path):
    """Yield the page once it is drawn. It must log no error, and request nothing but itself."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True), []
    page.on("pageerror", faults.append)
    page.on("console", lambda x: x.type in ("error", "warning") and faults.append(x.text))
    page.on("request", lambda x: x.url.startswith(("data:", path.as_uri())) or faults.append(x.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]", state="attached", timeout=90_000)
    yield page
    page.close()
    assert not faults, faults


def glyphs(page, chart, name):
    """Return the columns of data that one of a chart's glyphs is drawing."""
    script = "([chart, name]) => views[chart].model.document.get_model_by_name(name).data"
    return page.evaluate(script, [chart, name])
