"""The common headings of columns, and the key that each stands for.

Headings are compared without case, accents, spaces or units. The headings of one key are in *tiers*
of falling certainty: "customer id" is the id rather than "name", if a table has both.
"""

from convrptw.formats.tables.cells.units import bare_name, heading_unit

PLANE = ("x", "y")
GLOBE = ("latitude", "longitude")
TIME_KEYS = ("ready", "due", "window", "service")
SITE_KEYS = (*TIME_KEYS, *PLANE, *GLOBE)  # these describe a site: the depot or a customer

_PARTIES = ("customer", "cust", "client", "location", "site", "store", "account", "node")
_NUMBERS = ("id", "no", "nr", "number", "code")
_FIXED = ("fixed", "pinned", "locked", "required", "allowed", "permitted", "eligible", "only")
_SERVERS = tuple(
    noun + plural for noun in ("driver", "vehicle", "van", "truck") for plural in ("", "s")
)
_WINDOWS = ("window", "timewindow", "tw", "deliverywindow")


def _joined(starts: tuple[str, ...], *ends: str) -> str:
    """Return each start joined to each end, as one text with spaces between the words."""
    return " ".join(start + end for start in starts for end in ends)


# By key, one text of headings for each tier.
_HEADINGS = {
    "id": (
        f"{_joined(_PARTIES, *_NUMBERS)} kundennummer kundennr idcliente",
        "id",
        f"{' '.join(_PARTIES)} code cliente kunde rowlabels",
        f"name nombre {_joined(_PARTIES, 'name')}",
        "no nr number",
    ),
    "x": ("x xcoord xcoordinate coordx posx easting",),
    "y": ("y ycoord ycoordinate coordy posy northing",),
    "latitude": ("latitude lat latitud breitengrad",),
    "longitude": ("longitude lon lng long longitud langengrad",),
    "ready": (
        f"ready readytime {_joined(_WINDOWS, 'start', 'open', 'opens', 'from', 'early', 'begin')}",
        "earliest earliesttime earlieststart earliestarrival open opens opening opensat "
        "opentime openingtime openfrom timefrom deliverfrom apertura",
        "from start starttime early von desde",
        "notbefore deliverafter",
    ),
    "due": (
        f"due duetime {_joined(_WINDOWS, 'end', 'close', 'closes', 'to', 'until', 'late')}",
        "duedate latest latesttime lateststart latestarrival close closes closing closesat "
        "closetime closingtime openuntil opento timeto deliverby deadline cierre",
        "to until end endtime late bis hasta",
        "notafter deliverbefore",
    ),
    "window": (f"{' '.join(_WINDOWS)} openinghours hours zeitfenster horario",),
    "service": (
        "servicetime serviceduration svctime servicezeit tiempodeservicio",
        "service unloading unloadingtime unloadtime stoptime stopduration dwelltime servicio",
        "duration dauer",
    ),
    "day": ("day daynumber dayno deliveryday dia tag jour", "deliverydate", "date fecha datum",
            "weekday dayofweek dayname orderdate"),
    "period": (
        f"{_joined(('week', 'month'), '', *_NUMBERS)} wk calendarweek isoweek weekcommencing "
        "woche kw kalenderwoche monat semana mes semaine mois",
    ),
    "visit_days": (
        "days weekdays daysofweek visitdays deliverydays servicedays orderdays deliverydates "
        "visitday visitpattern dias diasdeentrega tage liefertage jours joursdelivraison",
    ),
    "quantity": (
        "quantity qty demand orderquantity orderqty cantidad demanda menge quantite",
        "amount units load weight volume kg pallets cases boxes crates",
        "volumem3 volumel weightlb weightlbs weightt m3 gewicht volumen peso poids",
    ),
    "type": ("type kind role isdepot depot",),
    "driver": (
        f"driver drivername conductor fahrer chauffeur {_joined(('driver',), *_NUMBERS)}",
        f"vehicle truck van {_joined(('vehicle', 'truck'), *_NUMBERS)}",
        f"route tour {_joined(('route',), *_NUMBERS)}",
    ),
    "allowed": (
        f"{_joined(_FIXED, *_SERVERS)} {_joined(_SERVERS, 'allowed', 'required')} pinned pinnedto "
        "stammfahrer festerfahrer conductorfijo",
    ),
    "drivers": ("drivers",),
    "barred": (_joined(("excluded", "barred", "banned", "forbidden", "not"), *_SERVERS),),
    "vehicle_type": (_joined(("", *_FIXED), "vehicletype", "vehicletypes", "vantype"),),
    "skills": (f"{_joined(('', 'required'), 'skill', 'skills')} skillsrequired",),
    "stop": (
        "sequence seq stopno stopnumber stoporder visitorder position",
        "stop",
        "order visit",
    ),
    "arrival": ("arrival arrivaltime eta time",),
}  # fmt: skip
_KEY_AND_TIER = {
    name: (key, tier)
    for key, tiers in reversed(_HEADINGS.items())
    for tier, names in enumerate(tiers)
    for name in names.split()
}


def key_and_tier(heading: str) -> tuple[str, int] | None:
    """Return what a heading stands for, if it is a known one. Tier 0 is the most certain."""
    name = bare_name(heading)
    if name.endswith("1") and _is_window(name[:-1]):  # "opens 1", beside an "opens 2"
        return _KEY_AND_TIER[name[:-1]]
    return _KEY_AND_TIER.get(name + heading_unit(heading)) or _KEY_AND_TIER.get(name)


def key_of(heading: str) -> str:
    """Return the key of a known heading, or else a blank."""
    known = key_and_tier(heading)
    return known[0] if known else ""


def is_second_window(heading: str) -> bool:
    name = bare_name(heading)
    return any(number in name and _is_window(name.replace(number, "")) for number in "23")


def _is_window(name: str) -> bool:
    return name in _KEY_AND_TIER and _KEY_AND_TIER[name][0] in ("ready", "due", "window")
