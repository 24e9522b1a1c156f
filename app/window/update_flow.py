"""Results of an older engine are renewed only after the reader has seen what that would change."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from stcore.edits.effect import dropped_episodes, outcome_text
from stcore.edits.verdicts import overlap
from stcore.results import Analysis, Episode, Status
from stcore.results.reviewed import Reviewed
from stcore.version import VERSION

from ..dialogs.message import MessageDialog
from ..presentation.wording import Wording, findings_text
from ..review.workspace import Workspace
from .forms import can_ask


class UpdateFlow:
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._parent = parent
        self._workspace = workspace

    def analyse_again(self) -> None:
        model = self._workspace.open_review().model
        if model.study.needs_update:
            self.ask(None)
        else:
            model.run(model.study.update)

    def ask(self, instead: Callable[[], None] | None) -> None:
        """`instead` is what a yes does, if not the plain update: a step that updates by itself."""
        model = self._workspace.open_review().model

        def show(updated: Reviewed) -> None:
            if can_ask(self._workspace):
                text = _comparison(model.analysis, updated.analysis, model.words)
                remedies = {"Update": instead or partial(model.run, model.study.update)}
                MessageDialog(
                    self._parent, f"Update the results to Isoline {VERSION}?", text, remedies
                ).open()

        if not model.scheduler.can_cancel:
            model.say("These results must be updated before they can be changed.")
            model.run(model.study.preview_update, show)


def _comparison(before: Analysis, after: Analysis, words: Wording) -> str:
    paragraphs = [
        "These results come from another release. They must be analysed again before they can be changed. "
        "Your edits are kept, and Ctrl+Z brings the present results back.",
        f"Now: {findings_text(before.summary, before.episodes)}.\n"
        f"Updated: {findings_text(after.summary, after.episodes)}.",
        words.in_unit(outcome_text("In the single leads", before, after)),
    ]
    dropped = dropped_episodes(before, after)
    for heading, episodes in (
        ("Confirmed by you, and no longer found:", dropped),
        ("No longer found:", [each for each in _only_in(before, after) if each not in dropped]),
        ("New:", _only_in(after, before)),
    ):
        if episodes:
            paragraphs.append("\n".join([heading, *map(words.episode, episodes)]))
    return "\n\n".join(paragraphs)


def _only_in(analysis: Analysis, other: Analysis) -> list[Episode]:
    standing = (each for each in analysis.episodes if each.status != Status.REJECTED)
    return [each for each in standing if not any(overlap(each, one) for one in other.episodes)]
