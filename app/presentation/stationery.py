"""What a report is printed on."""

from dataclasses import dataclass
from enum import Enum


class Paper(Enum):
    """Width and height in mm."""

    A4 = (210.0, 297.0)
    LETTER = (215.9, 279.4)

    @property
    def title(self) -> str:
        return self.name.capitalize()


@dataclass(frozen=True)
class Letterhead:
    # The clinic's name on the first line, then its address.
    text: str = ""
    # The bytes of a PNG or JPEG file.
    logo: bytes = b""

    @property
    def lines(self) -> list[str]:
        return [line.strip() for line in self.text.splitlines() if line.strip()]
