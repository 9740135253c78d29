"""HTML pages, each one file that works offline. They need the `html` extra.

`exploration` and `review` are the two pages. Each hands its `charts` and its text to `document`,
which fills in a template from `assets/`. The scripts there compute no RF quantity.
"""
