"""Tells the analyst that a file was saved."""

from collections.abc import Iterable

from app.gui.base.session import Session
from app.model.notice import Notice, texts_of


def announce_saved(session: Session, path: str, notices: Iterable[Notice]) -> None:
    """Say that a file was saved, and which others were kept out of its way."""
    session.said.emit(" ".join([f"Saved {path}.", *texts_of(notices)]), None)
