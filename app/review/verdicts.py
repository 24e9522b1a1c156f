"""What else the reader can say of the episode or the shift at the cursor, beside the queue's verdicts."""

from typing import Any

from stcore.edits.verdicts import judge
from stcore.results import Episode, Kind
from stcore.results import edit_values as values

from .cursor import Cursor
from .model import StudyModel
from .view import View

# A reset of the shifts takes a span. This one holds a single shift.
_AROUND_SHIFT_S = 1


class Verdicts:
    def __init__(self, model: StudyModel, view: View, cursor: Cursor) -> None:
        self._model = model
        self._view = view
        self._cursor = cursor

    def answer_in_lead(self, *, confirm: bool) -> None:
        """Confirm or reject the active lead's part of the event, and leave the other leads as they are."""
        group = self._cursor.group
        episode = self._cursor.episode
        lead = self._view.lead
        own = tuple(each for each in group.episodes if each.lead == lead) if group else ()
        if own:
            self._judge((episode,) if episode in own else own, status="confirmed" if confirm else "rejected")
        else:
            self._model.say(
                f"{self._model.info.lead_names[lead]} has no episode here. L goes to the next lead."
            )

    def reclassify(self) -> None:
        if (episode := self._cursor.episode) and (group := self._cursor.group):
            kind = Kind.RATE_RELATED if episode.kind == Kind.ISCHEMIC else Kind.ISCHEMIC
            self._judge(group.episodes, kind=kind.value)

    def comment(self, episode: Episode, comment: str) -> None:
        if comment != episode.comment:
            self._judge((episode,), comment=comment)

    def reset(self) -> None:
        if shift := self._cursor.shift:
            around_s = max(shift.time_s - _AROUND_SHIFT_S, 0), shift.time_s + _AROUND_SHIFT_S
            self._model.apply(values.ResetShifts(*around_s))
        elif group := self._cursor.group:
            resets = (values.ResetEpisode(each.lead, each.onset_s, each.end_s) for each in group.episodes)
            self._model.apply(*resets)

    def _judge(self, episodes: tuple[Episode, ...], **verdict: Any) -> None:
        self._model.apply(*(judge(each, **verdict) for each in episodes))
