from tests.reference import FOLDER, PAGES

for name, text in PAGES.items():
    (FOLDER / name).write_text(text(), "utf-8")
