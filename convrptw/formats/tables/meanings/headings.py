"""The common headings of columns, and the key that each stands for.

Headings are compared without case, accents, spaces or units. The headings of one key are in *tiers*
of falling certainty: "customer id" is the id rather than "name", if a table has both.
"""

import re
from functools import lru_cache

from convrptw.formats.tables.cells.units import bare_name, name_and_unit

PLANE = ("x", "y")
GLOBE = ("latitude", "longitude")
TIME_KEYS = ("ready", "due", "window", "service")
SITE_KEYS = (*TIME_KEYS, *PLANE, *GLOBE)  # these describe a site: the depot or a customer

_PARTY = "(customer|cust|client|location|site|store|account|node)"
_NUMBER = "(id|no|nr|number|code)"
_FIXED = "(fixed|pinned|locked|required|allowed|permitted|eligible|only)"
_SERVER = "(driver|vehicle|van|truck)s?"
_WINDOW = "(window|timewindow|tw|deliverywindow)"
VISITS_A_WEEK = (
    "(numberof|noof)?(visits?|deliveries|calls|stops|times|days|(visit|delivery)?frequency)"
    "(per|a|each)?(week|wk)|weekly(visits|frequency)|(besuche|lieferungen)(pro)?woche"
    "|visitas(por|ala)?semana|visites(par)?semaine"
)
FREQUENCY = (
    "(visit|delivery|service|call)?frequency|freq|(numberof|noof)?visits|frecuencia|frequenz"
)
POSSIBLE_DAYS = "(possible|allowed|permitted)(visit|delivery)?days|moglichetage|diasposibles"
# By key, a regular expression for the headings of each tier.
_HEADINGS = {
    "id": (
        f"{_PARTY}{_NUMBER}|kundennummer|kundennr|idcliente",
        "id",
        f"{_PARTY}|code|cliente|kunde|rowlabels",
        f"{_PARTY}?name|nombre",
        "no|nr|number",
    ),
    "x": ("x|xcoord|xcoordinate|coordx|posx|easting",),
    "y": ("y|ycoord|ycoordinate|coordy|posy|northing",),
    "latitude": ("latitude|lat|latitud|breitengrad",),
    "longitude": ("longitude|lon|lng|long|longitud|langengrad",),
    "ready": (
        f"ready|readytime|{_WINDOW}(start|open|opens|from|early|begin)",
        "earliest|earliesttime|earlieststart|earliestarrival|open|opens|opening|opensat"
        "|opentime|openingtime|openfrom|timefrom|deliverfrom|apertura",
        "from|start|starttime|early|von|desde",
        "notbefore|deliverafter",
    ),
    "due": (
        f"due|duetime|{_WINDOW}(end|close|closes|to|until|late)",
        "duedate|latest|latesttime|lateststart|latestarrival|close|closes|closing|closesat"
        "|closetime|closingtime|openuntil|opento|timeto|deliverby|deadline|cierre",
        "to|until|end|endtime|late|bis|hasta",
        "notafter|deliverbefore",
    ),
    "window": (f"{_WINDOW}|openinghours|hours|zeitfenster|horario",),
    "service": (
        "servicetime|serviceduration|svctime|servicezeit|tiempodeservicio",
        "service|unloading|unloadingtime|unloadtime|stoptime|stopduration|dwelltime|servicio",
        "duration|dauer",
    ),
    "day": (
        "day|daynumber|dayno|deliveryday|dia|tag|jour",
        "deliverydate",
        "date|fecha|datum",
        "weekday|dayofweek|dayname|orderdate",
    ),
    "period": (
        f"(week|month){_NUMBER}?|wk|calendarweek|isoweek|weekcommencing"
        "|woche|kw|kalenderwoche|monat|semana|mes|semaine|mois",
    ),
    # This column lists several days in one cell, as in "Mon Wed".
    "visit_days": (
        "days|weekdays|daysofweek|visitdays|deliverydays|servicedays|orderdays|deliverydates"
        "|visitday|visitpattern|dias|diasdeentrega|tage|liefertage|jours|joursdelivraison"
        f"|{POSSIBLE_DAYS}|(visit|delivery|day)?patterns|(delivery|day)pattern",
    ),
    "frequency": (VISITS_A_WEEK, FREQUENCY),
    "quantity": (
        "quantity|qty|demand|orderquantity|orderqty|cantidad|demanda|menge|quantite",
        "amount|units|load|weight|volume|kg|pallets|cases|boxes|crates",
        "volumem3|volumel|weightlb|weightlbs|weightt|m3|gewicht|volumen|peso|poids",
    ),
    # This column marks which row is the depot.
    "type": ("type|kind|role|isdepot|depot",),
    "driver": (
        f"driver{_NUMBER}?|drivername|conductor|fahrer|chauffeur",
        f"(vehicle|truck){_NUMBER}?|van",
        f"route{_NUMBER}?|tour",
    ),
    # The keys from here to "skills" restrict who may serve a customer.
    "allowed": (
        f"{_FIXED}{_SERVER}|{_SERVER}(allowed|required)|pinned|pinnedto"
        "|stammfahrer|festerfahrer|conductorfijo",
    ),
    "drivers": ("drivers",),
    "barred": (f"(excluded|barred|banned|forbidden|not){_SERVER}",),
    "vehicle_type": (f"{_FIXED}?(vehicletypes?|vantype)",),
    "skills": ("(required)?skills?|skillsrequired",),
    # The last two keys belong to a plan: a visit's number in its route, and its time.
    "stop": ("sequence|seq|stopno|stopnumber|stoporder|visitorder|position", "stop", "order|visit"),
    "arrival": ("arrival|arrivaltime|eta|time",),
}

_KeyAndTier = tuple[str, int]


@lru_cache(maxsize=4096)
def _look_up(name: str) -> _KeyAndTier | None:
    for key, tiers in _HEADINGS.items():
        for tier, headings in enumerate(tiers):
            if re.fullmatch(headings, name):
                return key, tier
    return None


def key_and_tier(heading: str) -> _KeyAndTier | None:
    """Return what a heading stands for, if it is a known one. Tier 0 is the most certain."""
    # The name is in lower case and has only letters and digits, as the patterns above expect.
    name, unit = name_and_unit(heading)
    if name.endswith("1") and _is_window(name[:-1]):  # "opens 1", beside an "opens 2"
        return _look_up(name[:-1])
    # What looks like a unit may be part of a known heading, as in "opening hours".
    return _look_up(name + unit) or _look_up(name)


def key_of(heading: str) -> str:
    """Return the key of a known heading, or else a blank."""
    known = key_and_tier(heading)
    return known[0] if known else ""


def is_second_window(heading: str) -> bool:
    """Return whether it heads a second or third window of one day, as "opens 2" does."""
    name = bare_name(heading)
    return any(number in name and _is_window(name.replace(number, "")) for number in "23")


def _is_window(name: str) -> bool:
    known = _look_up(name)
    return known is not None and known[0] in ("ready", "due", "window")
