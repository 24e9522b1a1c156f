"""The episodes in order of onset, a row for each lead."""

from stcore.clock import duration_text
from stcore.results import Episode, Status

from ...presentation.lookup import leads_at_once
from ...presentation.wording import STATUS_SIGNS
from ...review.review import Review
from .row_table import Cell, Column, RowTable


class EpisodeTable(RowTable):
    title = "Episodes by lead"

    def __init__(self, review: Review) -> None:
        super().__init__(review.preferences)
        self._review = review
        review.model.analysis_changed.connect(self.fill)
        review.cursor.episode_changed.connect(self._follow)
        self.fill()

    def fill(self) -> None:
        analysis, words = self._review.analysis, self._review.words
        columns = (
            Column("Onset", words.widest_time),
            Column("Lead", words.widest_lead),
            Column("Peak", words.level(-1000 + 1), is_number=True),
            Column("Duration", "0 min 00 s", is_number=True),
            Column("Kind"),
            Column("", "✓✎"),
        )
        empty = f"No episodes by protocol {analysis.settings.protocol} in the time that was analysed."
        if not analysis.summary.is_assessable:
            empty = "Episodes could not be assessed: too little of this recording was measured."
        self.show_items(columns, analysis.episodes, empty)
        self._follow()

    def _follow(self) -> None:
        self.mark(self._review.cursor.episode)

    def cells(self, episode: Episode) -> list[Cell]:
        words, theme = self._review.words, self.theme
        is_rejected = episode.status == Status.REJECTED
        ink = theme.muted if is_rejected else theme.text
        signs = STATUS_SIGNS[episode.status] + ("✎" if episode.is_manual or episode.comment else "")
        notes = [
            episode.status,
            *["changed by hand"] * episode.is_manual,
            *["has a comment"] * bool(episode.comment),
        ]
        return [
            Cell(words.time(episode.onset_s), ink, is_rejected),
            Cell(words.short_lead(episode.lead), theme.lead(episode.lead), is_rejected),
            Cell(words.level(episode.extremum_uv), ink, is_rejected),
            Cell(duration_text(episode.duration_s), ink, is_rejected),
            Cell(self._kind(episode), ink if episode.counts_as_ischemic else theme.muted, is_rejected),
            Cell(signs, theme.manual, tip=", ".join(notes).capitalize()),
        ]

    def _kind(self, episode: Episode) -> str:
        """Say how many rows the header counts as one with this."""
        count = leads_at_once(self._review.analysis.episodes, episode)
        return f"{episode.kind}, {count} leads" if count > 1 else episode.kind

    def choose(self, episode: Episode) -> None:
        self._review.navigation.go_to_episode(episode)
