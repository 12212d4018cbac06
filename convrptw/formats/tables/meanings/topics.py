"""Tells by its keywords what a heading or label is about, when no reader has a use for it.

A *topic* is a rule or a kind of data that a planner may expect to be honoured, such as pickups or
priorities. `unused.py` refuses a file with some topics, and warns of the others. A label without a
topic may be *descriptive*: its content, such as an invoice number, has no bearing on a plan.
"""

import re
from dataclasses import dataclass

from convrptw.formats.tables.cells.days import day_kinds, mentions_weekday
from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.words import by_word, has_words, spaced, text_of
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE, is_second_window, key_of

MOST_OTHER_WORDS = 2  # a heading with more words beside its topic's only mentions that topic
_PICKUP_WORDS = r"pick ?ups?|back ?hauls?|abholung(en)?|recogidas?|ramassages?|enlevements?"
_DRIVER_WORDS = (
    r"drivers?|vehicles?|vans?|trucks?|fleet|roster|pinned|fahrer|fahrzeuge?|conductor(es)?"
    r"|vehiculos?|chauffeurs?|vehicules?"
)
_QUALIFIERS = (  # what a label may hold beside its topic, and still mean only that
    r"drivers?|daily|max\w*|min\w*|h|hours?|time|duration|length|start|end|after|every|from|to"
    r"|required|requires?|needs?|allow\w*|mandatory|is|has|amount|quantity|qty|load|kg|\d+"
)


@dataclass(frozen=True)
class Topic:
    consequence: str  # tells the user what the plan does instead
    is_refused: bool = False  # a plan that ignores it is of no use
    column_advice: str = ""  # said instead of the consequence for a column, with its {heading}


def _refused(what: str) -> Topic:
    return Topic(f"{what} are not supported", is_refused=True)


# Other modules test for the public topics. `SOME_RULE` is for words that hint at any rule.
PICKUPS = _refused("pickups")
HOW_OFTEN = Topic(
    "the orders alone decide the days of the visits; to let the plan choose among them, "
    "give their table a column 'visits per week'"
)
SOME_RULE = Topic("it looks like a rule, which the plan may break")
_SECOND_WINDOW = _refused("several windows in a day")
_DRIVERS = Topic(
    "the fleet is limited by a row 'max vehicles', or by a sheet called Drivers",
    column_advice="to pin customers to these drivers, call the column 'fixed driver' or set "
    "instance.columns.allowed={heading}; to begin from them as today's plan, use start=FILE",
)
_ROSTER = Topic(
    "a table of drivers or vehicles is read for their names, capacities, hours and days"
)
_TIMES = Topic("it is not one of the windows or service times that are read")
ORDERS = Topic(
    "it looks like orders; to plan them, name it as the column for days, day or quantity"
)
# Each topic by a regular expression for its keywords. The first that fits a label applies.
_TOPICS = {
    _PICKUP_WORDS: PICKUPS,
    r"skills?|qualifications?": Topic(
        "skills need a table of drivers with a column 'skills'", is_refused=True
    ),
    r"breaks?|lunch|rest (time|period)s?|pausen?|descanso": _refused("breaks"),
    r"(second|2nd|alternative) (time )?window": _SECOND_WINDOW,
    r"reload\w*|(second|2nd|multi|multiple) trips?": _refused("second trips"),
    r"split (loads?|orders?|deliver\w+)|allow split\w*": _refused("split loads"),
    r"overtime|weekly hours|hours (per|a) week|driving (hours|time)": Topic(
        "only the length of each day's shift can be limited"
    ),
    r"shifts?|(working|duty) (hours|time|day)|schicht\w*|arbeitszeit|turno"
    r"|(max\w*|longest) .*(duration|hours|day)|route (duration|length|time)": Topic(
        "a shift is limited by a setting like 'max shift (h)', or in a table of drivers"
    ),
    r"volumen?|weight|gewicht|peso|m3|kg|pallets?|cube|capacity|payload|size": Topic(
        "a kind of load needs both a column among the orders and a capacity, "
        "such as 'volume' and 'volume capacity'"
    ),
    r"days? off|holidays?|(un)?availab\w+|absen\w+|closed": Topic(
        "days off belong in a table of drivers, and need orders with days; "
        "customers are visited on the days of their orders"
    ),
    r"(vehicle|van|truck) types?|(excluded|barred|banned|forbidden) \w+": Topic(
        "it needs a table of drivers or vehicles with these names"
    ),
    r"(max\w*|most) drivers|drivers per \w+": Topic(
        "a customer's drivers are limited by a number: in a column 'max drivers' of the "
        "customers, or for all in a row 'max drivers per customer'"
    ),
    _DRIVER_WORDS: _DRIVERS,
    r"spread|consistency|same time": Topic(
        "arrival times are kept steady by one setting for all, 'max arrival spread (min)'"
    ),
    r"frequency|visits|per week": HOW_OFTEN,
    r"depots?|warehouses?": Topic("every route starts and ends at the one depot"),
    r"priority|optional": Topic("every order is planned"),
    r"status|cancel\w*|(in)?active|skip|exclude\w*|on hold": Topic(
        "every order is planned",
        column_advice="every order is planned; instance.columns.active={heading} leaves out "
        "the rows with a word like 'no' or 'cancelled'",
    ),
    r"max\w*|minimum|limits?|must|only|required?|requires|allowed|forbidden|restrict\w*|fixed"
    r"|returns?|empties|collect\w*|trips|costs?|penalty|before|after|units?": SOME_RULE,
}
# A known heading that no reader used gets its topic from its key, such as "ready" or "day".
# `by_word` makes a look-up from each of these keys to its topic.
_TOPIC_BY_KEY = by_word(
    {_TIMES: "ready due window service", ORDERS: "day visit_days quantity", HOW_OFTEN: "frequency"}
)
# These words head a *detail*: text about a customer that is only passed on to the output.
_DETAILS = (
    r"names?|address|street|house|city|town|zip\w*|post ?code|postal|plz|country|region|phone"
    r"|telephone|tel|mobile|fax|e ?mail|contact|notes?|remarks?|comments?|description|instructions"
    r"|kundenname|adresse|strasse|ort|postleitzahl|telefon|bemerkung(en)?"
    r"|nombre|direccion|ciudad|telefono|notas?|nom|ville|remarques?"
)
_DESCRIPTIVE = (
    rf"{_DETAILS}|reference|ref|id|(order|account|customer|invoice) (no|nr|number)|kunde"
    r"|totals?|sum|updated|created|printed|exported|version"
)


def topic_of(label: str) -> Topic | None:
    if is_second_window(label):
        return _SECOND_WINDOW
    for keywords, topic in _TOPICS.items():
        if has_words(label, keywords):
            return topic
    # A weekday or a date suggests orders, but a plain number could be anything.
    names_a_day = day_kinds(label) - {"number"}
    return _TOPIC_BY_KEY.get(key_of(label)) or (ORDERS if names_a_day else None)


def main_topic_of(heading: str) -> Topic | None:
    """Return the heading's topic, or None if it has too many other words to be about that.

    "Lunch must be there by" has the keyword of breaks, but is not about them.
    """
    return topic_of(heading) if words_beside_topic(heading) <= MOST_OTHER_WORDS else None


def sheet_topic(name: str) -> Topic | None:
    """Return the topic of all unused columns on a sheet of this name."""
    return _ROSTER if re.fullmatch(_DRIVER_WORDS, spaced(name)) else None


def words_beside_topic(label: str) -> int:
    """Count the words that are neither a keyword of any topic nor among the `_QUALIFIERS`.

    That gives 0 for "Lunch break (min)", and 2 for "Autumn break week".
    """
    rest = spaced(label)
    for keywords in (*_TOPICS, _QUALIFIERS):
        rest = re.sub(rf"\b({keywords})\b", "", rest)
    return 0 if is_second_window(label) else len(rest.split())


def marks_pickup(cell: Cell, heading: str) -> bool:
    """Return whether the cell makes its row a pickup, and is not a kind of van or a shop's name."""
    # "Art" is German for type. Vaguer words, such as "P", mark a pickup only in such a column.
    heads_types = key_of(heading) == "type" or spaced(heading).endswith(("type", "art"))
    words = _PICKUP_WORDS + ("|collect(ion)?|returns?|retoure|p" if heads_types else "")
    if not re.fullmatch(words, spaced(text_of(cell))):
        return False
    return topic_of(heading) in (None, SOME_RULE) and not is_descriptive(heading)


def is_descriptive(label: str) -> bool:
    return key_of(label) in ("id", *PLANE, *GLOBE) or has_words(label, _DESCRIPTIVE)


def is_detail(label: str) -> bool:
    """Return whether it describes the customer, as "Driver notes" does but not "Driver name"."""
    if topic := topic_of(label):
        return topic is _DRIVERS and has_words(label, "(note|instruction|comment|remark)s?$")
    return has_words(label, _DETAILS)


def is_note(label: str) -> bool:
    """Return whether it heads free text."""
    return bool(re.search("(?i)not[ae]|remar|bemerk|comment|descr", label))


def reads_as_rule(cell: Cell) -> bool:
    """Return whether a free text mentions a time, a weekday or any topic."""
    text = text_of(cell)
    # This matches times such as "8:30", "8h30", "8 am" and "8 Uhr", and ranges such as "8-12".
    has_time = re.search(r"(?i)\b\d\d?([:h]\d\d|\s?([ap]m|uhr|h)|\s?-\s?\d\d?)\b", text)
    return bool(has_time or mentions_weekday(cell) or topic_of(text))
