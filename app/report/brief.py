"""The brief report: page one, and as many of the strips that matter most as a second page holds."""

from collections.abc import Iterator
from itertools import islice

from stcore.results.groups import worst_episode
from stcore.results.rhythm import worst_flags

from .ecg_strip import USUAL_LEADS, titled_strip
from .episode_details import episode_detail, episode_strip
from .flow import Block, Page, heading, paginate, paragraph, total_height
from .key_ecg import key_strips
from .rhythm import flag_strip
from .subject import Subject
from .symptoms import by_weight, symptom_strip
from .text import STRONG

_PAGES = 2
# No page holds more.
_MAX_STRIPS = 8


def brief_pages(subject: Subject, page_one: list[Block], page_mm: float) -> list[Page]:
    """Return at most two pages, whatever `page_one` takes."""
    pages = paginate(page_one, page_mm)
    if len(pages) > _PAGES:
        (notice,) = paragraph("This brief report is cut short here. The full report has the rest.", STRONG)
        last = [
            (y, block) for y, block in pages[_PAGES - 1] if y + block.height_mm < page_mm - notice.height_mm
        ]
        return [pages[0], [*last, (page_mm - notice.height_mm, notice)]]
    title = heading("The strips that matter most")
    room_mm = _PAGES * page_mm - total_height([title])
    room_mm -= page_mm + sum(y + block.height_mm for page in pages[1:] for y, block in page[-1:])
    # Less of each finding says more than much of some.
    for most_leads, in_detail in ((USUAL_LEADS, True), (USUAL_LEADS, False), (1, False)):
        strips = list(islice(filter(None, _by_weight(subject, most_leads, in_detail)), _MAX_STRIPS))
        if sum(map(total_height, strips)) <= room_mm:
            break
    # An ischemic episode has shown the largest deviation, unless in too few of twelve leads.
    strips += key_strips(subject)[bool(subject.ischemic and not subject.grid and not subject.set_aside) :]
    shown: list[Block] = []
    for strip in strips:
        if total_height(shown + strip) <= room_mm:
            shown += strip
    return paginate([*page_one, title, *shown], page_mm) if shown else pages


def _by_weight(subject: Subject, most_leads: int, in_detail: bool) -> Iterator[list[Block]]:
    """The worst of each sort comes before the second of any."""
    if not subject.ecg:
        return
    flags = worst_flags(subject.analysis.rhythm_flags or ())
    worst = {worst_episode(subject.ischemic, episode.change) for episode in subject.ischemic}
    # The strip of a flag or an episode names the symptoms that came with it.
    entries = [
        number
        for number in by_weight(subject)
        if {*flags, *worst}.isdisjoint(subject.diary[number].flags or subject.diary[number].episodes)
    ]
    yield from (flag_strip(subject, flag, most_leads) for flag in flags[:1])
    for group in sorted(subject.standing, key=lambda group: -abs(group.main.extremum_uv)):
        if worst.intersection(group.kept):
            yield episode_detail(subject, group) if in_detail else episode_strip(subject, group, most_leads)
    yield from (symptom_strip(subject, number, most_leads) for number in entries[:1])
    yield from (flag_strip(subject, flag, most_leads) for flag in flags[1:])
    for chosen, strip in zip(subject.reviewed.strips, subject.ecg.chosen, strict=True):
        yield titled_strip(
            subject, strip, f"Strip at {subject.when(strip.time_s)}", chosen.caption, most_leads
        )
    yield from (symptom_strip(subject, number, most_leads) for number in entries[1:])
