"""What a report is made from, and the words and choices that its sections share."""

from datetime import datetime
from functools import cached_property

from stcore.measure.averages import Averager
from stcore.recording.base import Recording
from stcore.results import Episode, Status
from stcore.results.reviewed import Reviewed

from ..presentation.marks import Marks
from ..presentation.wording import Wording


class Subject:
    """A study whose recording is missing has no `recording` and no `averager`, and so no ECG on paper."""

    def __init__(self, reviewed: Reviewed, recording: Recording | None, averager: Averager | None) -> None:
        self.reviewed, self.recording, self.averager = reviewed, recording, averager
        self.analysis = reviewed.analysis
        self.info, self.summary = self.analysis.info, self.analysis.summary
        self.marks, self.words = Marks(self.analysis), Wording(self.info)
        self.leads = range(len(self.info.lead_names))

    @cached_property
    def standing(self) -> dict[int, Episode]:
        """The episodes that were not rejected, by their number in the table."""
        numbered = enumerate(self.analysis.episodes, start=1)
        return {number: episode for number, episode in numbered if episode.status != Status.REJECTED}

    @cached_property
    def ischemic(self) -> list[Episode]:
        return [episode for episode in self.analysis.episodes if episode.counts_as_ischemic]


def moment(when: datetime) -> str:
    return f"{when:%Y-%m-%d %H:%M}"
