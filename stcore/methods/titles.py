"""The methods' names and titles, for those who must not wait for their code."""

METHOD_TITLES = {
    "isoline": "Isoline",
    "smrdel": "Smrdel 2011",
    "jager": "Jager 1991",
    "uchaipichat": "Uchaipichat 2016",
}
