"""The five papers. Each key is also a package of experiments and a page."""

from typing import NamedTuple


class Paper(NamedTuple):
    name: str
    authors: str
    title: str

    @property
    def short(self) -> str:
        first, comma, others = self.authors.partition(",")
        return f"{first} et al. {others.split()[-1]}" if comma else first

    @property
    def citation(self) -> str:
        return f"{self.authors}, “{self.title}”"


PAPERS = {
    "troyer": Paper(
        "Troyer",
        "Troyer (2006)",
        "Factors affecting phase synchronization in integrate-and-fire oscillators",
    ),
    "gutkin": Paper(
        "Gutkin",
        "Gutkin, Ermentrout and Reyes (2005)",
        "Phase-response curves give the responses of neurons to transient inputs",
    ),
    "danzl": Paper(
        "Danzl",
        "Danzl, Hansen, Bonnet and Moehlis (2008)",
        "Partial phase synchronization of neural populations due to random Poisson inputs",
    ),
    "lewis": Paper(
        "Lewis",
        "Lewis (2003)",
        "Phase-locking in electrically coupled non-leaky integrate-and-fire neurons",
    ),
    "kim": Paper(
        "Kim",
        "Kim",
        "An analysis of synchrony conditions for integrate-and-fire neurons",
    ),
}
