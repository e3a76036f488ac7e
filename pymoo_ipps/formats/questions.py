"""What a table leaves open: each doubt, its readings, and the flags that choose among them."""

import re
from collections.abc import Mapping, Sequence
from shlex import quote
from typing import NamedTuple

from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion

# By topic, the readings that --answer takes, and when each is right.
TOPICS = {
    "decimal": {"point": "1.200 is a fraction", "comma": "1,200 is a fraction"},
    "dates": {"day-first": "the day comes first", "month-first": "the month comes first"},
    "digits": {"number": "it is a number on the plan's clock"},
    "colon": {"h:mm": "it is hours and minutes", "mm:ss": "it is minutes and seconds"},
    "spelling": {"same": "they are one", "apart": "they are two"},
    "hidden": {"skip": "such rows do not count", "read": "they count"},
    "comment": {"skip": "such rows are comments", "read": "that is part of a name"},
    "formulas": {"saved": "the saved results are right; or recalculate the workbook and save it"},
    "time": {"lot": "it is the time of the whole lot", "piece": "it is that of one piece"},
    "quantity": {"one": "that is one piece"},
    "rate": {"pcs/h": "it is pieces an hour", "pcs/min": "a minute", "min/pc": "minutes a piece"},
    "larger-unit": {"lot": "it is for the whole lot", "piece": "it is for each piece"},
    "days": {
        "around-the-clock": "that machine works through nights and weekends",
        "working-hours": "a day is 24 hours of its shifts",
    },
    "zero": {"cannot": "that machine cannot do it", "time": "it takes no time there"},
    "zero-step": {"skip": "there is no such step", "keep": "it waits for its machine all the same"},
    "nines": {"cannot": "that machine cannot do it", "time": "it takes so long"},
    "order": {"numbers": "steps follow by their numbers", "rows": "they follow in row order"},
    "repeat": {"step": "it is a further step", "option": "it is another way to do the same one"},
    "same-number": {"steps": "both are done, in row order"},
    "plans": {"alternatives": "a job takes one of them"},
    "list": {"choice": "any one of them will do", "one": "it is one name"},
    "unordered": {"in-turn": "they go by number or row", "free": "they may run in any order"},
    "waits-for-job": {"whole": "the whole job may wait; or make the earlier steps a job"},
    "waits": {"longest": "the longest counts"},
    "release": {
        "step": "only that step waits; those before it become a job",
        "job": "all of the job does",
    },
    "status": {"plan": "such rows are to be planned", "skip": "they are not"},
    "cancelled": {"job": "the whole job is", "step": "only that row is"},
    "unlisted": {"skip": "they are not to be made", "plan": "they are"},
    "times": {"by-step": "the times go by step", "by-machine": "they go by machine"},
    "way-back": {"same": "the way back takes as long", "none": "it takes no time"},
    "store": {"ignore": "the ways to and from it need not be planned"},
    "clock": {"12": "the shift ends in the afternoon", "24": "it ends in the night"},
    "fraction": {"decimal": "8.25 is a quarter past eight", "minutes": "it is 8:25"},
    "midnight": {"closed": "that day is not worked", "open": "all of it is"},
    "weekdays": {"mon-fri": "they hold from Monday to Friday", "all": "they hold on all days"},
    "overlap": {"replace": "the day's own rows replace the others", "add": "they add to them"},
    "own-shifts": {
        "those-days": "they replace the common ones on their days",
        "instead": "they are its only ones",
        "too": "they add to the common ones",
    },
    "blank": {"above": "it means the one above", "all": "it means all machines"},
}


class Question(NamedTuple):
    """A doubt about a cell, column or sheet. Each reading is its flags, and when it is right."""

    place: str
    doubt: str
    readings: Sequence[tuple[str, str]]

    def __str__(self) -> str:
        ways = ", or ".join(f"{flags} if {meaning}" for flags, meaning in self.readings)
        return f"{self.place}: {self.doubt}" + f". Give {ways}" * bool(ways)


class Questions:
    """The user's answers, and the questions of one file that they leave open."""

    def __init__(self, answers: Mapping[str, str]) -> None:
        self.answers = dict(answers)
        self.open: dict[object, Question] = {}

    def ask(self, place: str, doubt: str, *readings: tuple[str, str]) -> None:
        """Note a question. Of those about one place, the first stands."""
        self.open.setdefault(place, Question(place, doubt, readings))

    def ask_of_sheet(
        self, title: str, doubt: str, unwanted: str, *readings: tuple[str, str]
    ) -> None:
        """Ask about a sheet. Last, it may be ignored, if it is ``unwanted``."""
        self.ask(f"sheet {title!r}", doubt, *readings, (flag("ignore", title), unwanted))

    def choose(self, topic: str, place: str, doubt: str, *others: tuple[str, str]) -> str:
        """The answer on a topic. Without one, ask once, and go on with the first reading."""
        if topic in self.answers:
            return self.answers[topic]
        readings = TOPICS[topic.partition(" ")[0]]
        if topic not in self.open:
            own = [(flag("answer", f"{topic}={name}"), text) for name, text in readings.items()]
            own = [(flags.replace("--answer time=piece", "--per-piece"), t) for flags, t in own]
            self.open[topic] = Question(place, doubt, (*own, *others))
        return next(iter(readings))


def flag(name: str, value: object) -> str:
    """An option, ready to type."""
    text = " ".join(str(value)[:200].split())
    is_one_word = re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_=.,:#/-]*", text)
    return f"--{name} {text if is_one_word else quote(text)}"


def checked_answers(answers: Mapping[str, str]) -> dict[str, str]:
    """The answers in lower case; InputError for one that no question has."""
    plain = {" ".join(topic.lower().split()): one.lower() for topic, one in answers.items()}
    for topic, reading in plain.items():
        kind = "status" if topic.startswith("status ") else topic
        if kind not in TOPICS:
            hint = suggestion(kind, TOPICS) or f"; known are {', '.join(TOPICS)}"
            raise InputError(f"--answer: unknown topic {topic!r}{hint}")
        if reading not in TOPICS[kind]:
            raise InputError(f"--answer: {topic} is {' or '.join(TOPICS[kind])}, not {reading!r}")
    return plain
