"""A study as the window may show it. This is the one place where its identifiers are hidden."""

from dataclasses import dataclass, replace

from stcore.results.edit_values import ChangeEvent, DeleteEvent, Edit
from stcore.results.reviewed import Reviewed, mask_for

from .findings import Findings


@dataclass(frozen=True, eq=False)
class Shown:
    # With the identifiers, and as the panes get it.
    identified: Reviewed
    reviewed: Reviewed
    findings: Findings

    @classmethod
    def of(
        cls, identified: Reviewed, hide: bool, leads: tuple[int, ...] = (), earlier: "Shown | None" = None
    ) -> "Shown":
        """Work out what the panes need for these `leads`. What was shown `earlier` saves work."""
        reviewed = _hidden(identified) if hide else identified
        if earlier and earlier._has_findings_of(identified, hide):
            return cls(identified, replace(reviewed, analysis=earlier.findings.analysis), earlier.findings)
        marks = earlier.findings.marks if earlier else None
        return cls(identified, reviewed, Findings.of(reviewed.analysis, leads, marks))

    @property
    def leads(self) -> tuple[int, ...]:
        return self.findings.leads

    def masked(self, text: str) -> str:
        """Return a text that was made from the study itself, as it may be shown."""
        if not self.reviewed.is_anonymous:
            return text
        return mask_for(self.identified.analysis.info, self.identified.patient)(text)

    def unmasked(self, edit: Edit) -> Edit:
        """Return an edit of a diary entry as it is shown, for the entry as it is."""
        pairs = zip(self.reviewed.analysis.info.events, self.identified.analysis.info.events, strict=True)
        texts = {shown.text: true.text for shown, true in pairs}
        match edit:
            case DeleteEvent():
                return replace(edit, text=texts.get(edit.text, edit.text))
            case ChangeEvent():
                old, new = (texts.get(text, text) for text in (edit.from_text, edit.text))
                return replace(edit, from_text=old, text=new)
        return edit

    def _has_findings_of(self, identified: Reviewed, hide: bool) -> bool:
        hides_the_same = self.reviewed.is_anonymous == hide and (
            not hide or identified.patient == self.identified.patient
        )
        return identified.analysis is self.identified.analysis and hides_the_same


def _hidden(identified: Reviewed) -> Reviewed:
    """The diary's entries are numbered, so that an edit can still name one."""
    reviewed = identified.anonymous()
    analysis, info = reviewed.analysis, reviewed.analysis.info
    events = tuple(
        replace(each, text=f"(entry {number} hidden)") for number, each in enumerate(info.events, 1)
    )
    return replace(reviewed, analysis=replace(analysis, info=replace(info, events=events)))
