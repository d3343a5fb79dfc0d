"""`make manual`: renews the tables of readers in the page of formats."""

import re
import sys
from pathlib import Path

from app.formats.catalog import TABLES, as_markdown

if __name__ == "__main__":
    page, tables = Path(sys.argv[1]), map(as_markdown, TABLES)
    text = re.sub(r"(?m)^\| Format \| Files .*\n(\|.*\n)+", lambda _: next(tables), page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")
