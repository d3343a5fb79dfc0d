"""The frame that makes the parts and joins them."""

from importlib import import_module

# Once PySide6 is loaded, it reads the source of every further module, so those that need no Qt are quicker before it.
for _module in (
    "app.engine.runs.recipe_replaying",
    "app.engine.checking.continuing",
    "app.engine.lessons",
    "app.formats.catalog",
    "app.formats.projects.reader",
    "app.formats.projects.writer",
    "app.batch.running",
    "app.report.export",
):
    import_module(_module)
