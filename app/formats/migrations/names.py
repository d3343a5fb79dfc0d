"""What a recipe of version 1 or 2 shows of where its materials' names came from."""

from dataclasses import replace

from app.model.recipe import NamesRead, Step


def with_names_taken_as_read(step: Step) -> Step:
    """Take a step's names for its library's. Only `cover` showed a renaming, by no longer searching."""
    if step.tool not in ("unmix", "cover") or not (step.endmembers and step.inputs) or step.names_read:
        return step
    names = tuple(member.name for member in step.endmembers.members)
    return replace(step, names_read=NamesRead(names, may_be_renamed=not (step.tool == "cover" and step.search)))
