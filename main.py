"""Endmix: the same program as the `endmix` command."""

from app.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
