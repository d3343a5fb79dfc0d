"""Groups materials as variants of one, and parts them again."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtWidgets import QWidget

from algorithms.errors import InputError
from app.engine.runs.endmember_edits import shares_of, with_variant_named
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.gui.materials.result_editor import ResultEditor
from app.model.endmembers import Endmember, EndmemberSet
from app.model.ids_and_names import unused_name


class Grouping:
    def __init__(self, session: Session, editor: ResultEditor) -> None:
        self._session, self._editor = session, editor

    def group(self, ids: Collection[int], name: str | None = None) -> None:
        """Without a `name`, the material takes that of the largest."""
        result, chosen = self._session.result, [each for each in self._editor.endmembers or () if each.id in ids]
        if len(chosen) < 2:
            return
        known = shares_of(result, result.endmembers) if result and result.endmembers else {}
        shares = {member.id: known.get(member.id, 0.0) for member in chosen}

        def change(members: EndmemberSet) -> EndmemberSet:
            grouped = members.grouped(shares)
            (heir,) = shares.keys() & grouped.ids
            return grouped.changed(heir, name=name) if name else grouped

        try:
            self._editor.change(f"Group {', '.join(member.name for member in chosen)}", change)
        except InputError as error:
            self._session.failed.emit(str(error))

    def ungroup(self, materials: Sequence[Endmember]) -> None:
        def change(members: EndmemberSet) -> EndmemberSet:
            for material in materials:
                members = members.ungrouped(material.id)
            return members

        self._editor.change(f"Ungroup {', '.join(each.name for each in materials)}", change)

    def offer(self, parent: QWidget, member: Endmember, namesake: Endmember, decline: Callable[[], None]) -> None:
        """For when `member` is being given the other's name."""
        dialogs.ask(
            parent,
            "Group them?",
            f"{namesake.name} already exists. Group {member.name} with it?\n\n"
            "Both spectra are kept, and their fractions are added up.",
            {"Group": lambda: self.group((member.id, namesake.id), namesake.name), "Keep apart": decline},
        )

    def rename_variant(self, member_id: int, variant_id: int, name: str) -> None:
        variants = [
            each for member in self._editor.endmembers or () if member.id == member_id for each in member.variants
        ]
        if variants:
            unique = unused_name(name, {each.name for each in variants if each.id != variant_id})
            self._editor.reword(
                "Rename the variant", lambda old: with_variant_named(old, member_id, variant_id, unique)
            )
