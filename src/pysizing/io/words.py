"""What headings and labels mean, in the languages of the utilities.

Each pattern is matched against `plain` text, from the start of a word. A dot stands for a letter
that a legacy code page may have garbled.
"""

from __future__ import annotations

import re
import unicodedata
from enum import Enum
from functools import lru_cache

_LONGEST = 400  # characters of a cell that are worth reading
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "a", "ß": "ss", "đ": "d", "%": " percent "})
_UNIT_IN_NAME = re.compile(r"(?i:kwh|kwp|kvarh?|kvah)|MWh|[kM]W(?![a-z])")
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_PRICE_UNIT = re.compile(
    r"(?i)(?<![^\W_])(?:cts?|[cp](?! )|.re|kr|[sn][eo]k|dkk|chf|rp|pln|z[lł]|czk|k[cč]|huf|ft|ron"
    r"|aud|cad|nzd)\.? ?/ ?([km]wh)"
)
_MONEY = re.compile(r"[$€£¢¥]")


class Role(Enum):
    """What a column of numbers measures."""

    LOAD = "load"
    IMPORT = "import"
    EXPORT = "export"
    NET = "net import"
    SOLAR = "solar"
    OTHER = "something else"
    UNKNOWN = "unknown"


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Return lower-case words without accents or marks: "ZählerStand_1" is "zahler stand 1"."""
    text = re.sub(r"(?i)(?:(?<=w)|(?<=wh))/kw\b", " per kWp", text[:_LONGEST])
    text = _PRICE_UNIT.sub(" price \\1", text)
    text = _UNIT_IN_NAME.sub(lambda match: f" {match[0].lower()} ", text)
    text = _JOINT.sub(" ", _MONEY.sub(" cost ", text))
    text = re.sub(r"\b[Aa] ?([+-])(?!\w)", lambda m: "import" if m[1] == "+" else "export", text)
    text = re.sub(r"(?<![\w)-])([+-])A\b", lambda m: " import" if m[1] == "+" else " export", text)
    letters = unicodedata.normalize("NFKD", text.lower().translate(_LETTERS))
    return " ".join(
        re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    )


def _any(*lines: str) -> re.Pattern[str]:
    """Compile alternatives. A `!` ends a word, and a leading `~` allows the end of a compound."""
    body = re.sub(r"(?<!\(\?)(?<!\(\?<)!", r"\\b", "|".join(lines)).replace("~", r"\w*")
    return re.compile(unicodedata.normalize("NFKD", rf"\b(?:{body})"))


_BATTERY = r"batter|bater|powerwall|akku|speicher"
_LARGE_APPLIANCE = r"heat|~pump|pompe|ev!|charger|vehicle|wallbox|boiler|pool|hvac"
_LOAD = _any(
    r"consum|conso!|~usage|used?!|load|controlled|demand|home!|house|mains!|aggregate|gc!|cl!",
    r"charger|~verbrauch|last!|lastgang|lastprofil|haus!|~verbruik|verbr!|~forbru[kg]|casa!",
    r"~f.rbrukning|anv.ndning|~kulutus|zu.ycie|spot.eba|poraba|potro.nja|fogyaszt|tarbimine",
    r"maison|courbe de charge|carico|carga!|потреблен|спожив|καταναλωσ|tuketim",
    r"~使用量|~消費|~用[电電]|~사용량",
)
_IMPORT = _any(
    r"import|from (the )?grid|grid (consum|use|suppl)|purchas|bought|buy|deliver(ed|y)|offtake",
    r"~bezug|bezogen|vom netz|afname|levering|geleverd|soutir|pr.l.vement|prelev|preliev|achat",
    r"pob.r|pobran|odb.r|odjem|v.telez|uttag|k.pt!|osto!|ae kwh|wh in!|kwh del!|(1 )?1 [89] \d!",
    r"1 29 0!|~買電|~购电|prejet",
)
_EXPORT = _any(
    r"e[xk]s?port|to (the )?grid|feed ?in|fed into|surplus|return|received|kwh rec!|sold!|sell",
    r"~einspeis|eingespeist|ins netz|.berschuss|r.cklieferung|netzlieferung|terug|gelvr|inje[ck]",
    r"invoeding|vertid|excedent|immess|immission|oddan|dod.vka|oddaja|bet.pl|inmatning|s.ld!",
    r"myynti|verkkoon|outflow|act ret!|as kwh|grid ms \w+ wh out|(1 )?2 [89] \d!",
    r"2 29 0!|~売電|~上网电|~馈[电网]",
)
_SOLAR = _any(
    r"solar|solaire|pv\d*!|photovolt|fotovolt|fv!|produ[ckz]|produ.ao|prodott|generat|generac",
    r"gera.ao|yield|inverter|ac (system )?(output|power|energy)|p ?ac\d?!|e ?(today|day|total)!",
    r"system power|tot wh out|grid ms tot w!|e ?ac!|array|capacity factor|gen!|gg!|ppv!",
    r"~erzeug|~ertrag|wechselrichter|opwek|opbrengst|zonne|~tuotanto|v.roba|termel|onduleur",
    r"elproduk|tootmine|solcell|генерац|выработ|παραγωγ|uretim|~[発发發][电電]|~발전",
)
_NET = _any(r"net!|netto|nett!|grid!|netz!|rete!|r.seau|red!|saldo|balance|zbilans")
_NEVER = _any(  # whatever its unit
    r"costs?!|price|(?<!de )charges?!|amount due|eur!|usd!|gbp!|pence|cents?!|~kosten|~preis",
    r"co[u ]t!|montant|precio|importe!|coste!|pre.o!|prezzo|costo|importo|~pris!|hinta|cena!",
    r"prijs|prix!|koszt|gas!|gaz!|erdgas|therms?!|ccf!|m3!|water(?! heat)|wasser!|co2|carbon",
    r"rea[ck]ti|reatti|reativa|blind|biern|indu[ck]?tiv|capacitiv|apparent|schein|k?vah?!",
    r"^(?!.*kwh).*\bk?varh?!|(dis)?charged!|discharg|soc!|emission|percent|zelfverbr",
    r"self ?(consum|use|suffic)|eigen(verbr|deck)|auto ?cons|direct (consum|use)|direkt",
    r"max!|maxim|(?<!\d )min!|minim|forecast|predict|prognos|anticipated|expected|theoretical",
    r"installed|nominal|rated!|generator capacity|(w|wh) (per )?m ?2|irradia|~strahlung",
    r"zenith|azimuth|angle|elevation|gal(lons?)?!|lit(re|er)s?!|cubic|[hm]cf!|ft3!|fernw.rme",
    r"(last|previous|prior) year|vorjahr|vorig jaar|neighbou?r|similar homes",
    r"(gas|wasser|water|vand|vatten)(verbr|z.hler|meter|f.rbru)",
    _BATTERY,
)
_NOT_POWER = _any(  # unless it has a unit of power or energy
    r"~temp(?!s!|o!)|volt|current|amps?!|ampere|spannung|frequen|hz!|(?<!capacity )factor|pf!",
    r"wind (speed|dir)|pressure|humid|albedo|[va]$|duration|dauer|dur.e|interval length|pas!",
    r"resolu|id!|number|~nummer|n[or]!|num.ro|code!|ean|serial|mprn|mpan|nmi!|esiid|cups!|prm!",
    r"account|customer|contract|z.hlpunkt|contador|tunnus|tyyppi|type!|pod!|^unnamed|holiday",
    r"^(tariff?|rate|channel|phase|register|season|week ?day|week|row|n|dst|interval|meter)$",
    r"^index$|split",
)
STATUS = _any(
    r"~status|qualit|kvalit|laatu|flag|valid|estimat|imputed|ersatz|estado|stato|statut|m.todo",
    r"notes?!|comment|remark|^descri|^omschrijv|revis|missing|zeitumstellung",
    r"uncert|source$",
)
TARIFF = _any(
    r"~tarif|taryf|(off ?|on ?|mid ?)?peak|shoulder|day!|night|controlled|general|anytime|economy",
    r"t ?[1-4]!|rate \d|[hn]t!|h[pc]!|heures (plein|creus)|dag!|nacht|tag!|~dal!|~normaal|piek",
    r"laag|hoog|hoch|nieder|punta|llano|valle|vazio|ponta|cheia|f[1-3]!|p[1-6]!|jour!|nuit|natt",
    r"[12] [89] [1-4]!|[12]8[1-4]!|high!|low!|strefa|\d e[1-9]!|cl!|gc!",
)
BATTERY = _any(_BATTERY)
LARGE_APPLIANCE = _any(_LARGE_APPLIANCE)
APPLIANCE = _any(_LARGE_APPLIANCE, r"plug|circuit|backup|eps!|fridge")
TO_HOME = _any(r"to (consumers|loads?|home|house)!")
FROM_PV = _any(r"^(pv|solar) to!")
PLACE = _any(r"\w*\d+|(north|south|east|west|nord|s.d|oo?st|ouest)\w*")
MAINS = _any(r"mains!")
CONTROLLED = _any(r"controlled|cl!")
DEMAND = _any(r"demand")
PHASE = _any(r"l ?[1-3]!|(phase|phs|fase|mains) ?[abc1-3]!|pac [rst]!|wh? [abc]$|^[abc] total act")
TOTAL = _any(
    r"tot!|total|~gesamt|sum!|summ[ae]|totaal|somme|suma!|razem|yhteens|i alt|[12] 8 0!", "facility"
)
ALTERNATING = _any(r"inverter|wechselrichter|ac!")
DIRECT_CURRENT = _any(r"dc!|p ?dc|[pe]pv|mppt|tracker|string|pv ?\d!")
REGISTER = _any(
    r"cumul|kumul|a[ck]+umul|counter|register|reading|~stand(en)?!|index|lifetime|today|daily",
    r"lectura|lettura|odczyt|lukema|st.llning|tages|e ?day!",
)
ENERGY = _any(
    r"~energ|consum|conso!|~usage|~verbrauch|~verbruik|forbru|f.rbruk|kulutus|zu.ycie|volume",
    r"import|export|deliver|levering|afname|~bezug|electricity|yield|~ertrag|produ[ck]|generation",
    r"~menge",
)
POWER = _any(r"power|demand|~leistung|puissance|poten[cz]|vermogen|effekt|teho|moc!|load!|p ?ac!")
PER_KWP = _any(r"[km]?wh? (per |pro |par )?k?w[pc]!|kwh? per kw!|capacity factor|specific yield")
UNIT = _any(r"units?!|uom!|~einheit|eenheid|unit[ea]!|unidad|enhe[dt]|yksikk|jednost")
SOURCE = _any(r"entity|statistic id|sensor")

START = _any(
    r"start|begin|from!|von!|ab!|van!|d.but|desde|inicio|inizio|dalle|fra!|fr.n!|alku|od!|anfang"
)
END = _any(
    r"end(e|ed|ing|date|time|datum|zeit|uhrzeit)?!|until|to!|he!|bis!|tot!|eind|fin!|fine!|hasta",
    r"fim!|alle!|till?!|slut|loppu|do!|(mess|ablese)zeitpunkt|horodate",
)
ENDS_STATED = _any(  # in a line above the table
    r"(time ?stamps?|times|zeitstempel|zeitangaben?|horodat\w+) (?!.*\b(start|begin|debut)).*"
    r"\b(~ende?|fin) (of|des|der|de|du) (\w+ )?(\d+ \w+ )?(~interval|~period|viertelst|pas)"
)
UTC = _any(r"utc|gmt|zulu")
LOCAL = _any(r"lo[ck]al|ortszeit|ces?t!")
ZONE = _any(r"time ?zone|tz!|zeitzone|offset")
TIME = _any(
    r"~time|~date|~zeit|~datum|~tijd|heure|hora|ora!|fecha|data!|~tid!|aika|czas|cas!|epoch|unix",
    r"ts!|utc|start|end!|period|dato!|klokke|t$",
)
PERIOD = _any(
    r"(settlement )?period|interval|slot|hh!|half ?hour|quarter|kwartier|viertelstunde|cuarto|qh!"
)
PARTS = {
    "year": _any(r"(year|yyyy|yr|jahr|jaar|ann.e|a.o|anno|.r|vuosi|rok)$"),
    "month": _any(r"(month|mo|monat|maand|mois|mes|mese|m.nad|m.ned|kuukausi|miesi.c)$"),
    "day": _any(r"(day|dy|day of month|tag|dag|jour|dia|giorno|p.iv.|dzie.)$"),
    "hour": _any(r"(hours?|hr|he|stunde|uur|heure|hora|ora|timme|tunti|godzina|hodina)!"),
    "minute": _any(r"(minutes?|min|minuut|minuto|minut|minuta)$"),
}
WEATHER = {
    "ghi": _any(
        r"ghi!|g h$|global ?(horiz|strahl|rad)|glo hor|shortwave radiation|allsky sfc sw dwn"
    ),
    "dni": _any(r"dni!|gb n$|direct normal|beam irradiance|dn$"),
    "dhi": _any(r"dhi!|gd h$|diffuse (horiz|irrad|rad)|df$"),
    "poa": _any(r"g[bdr]? i$|poa!|plane of array|gti!|global tilted"),
    "temperature": _any(r"t2m|dry ?bulb|tdry|(air |ambient )?temp|t ?amb|lufttemp"),
    "wind": _any(r"ws ?\d+ ?m|wspd|wind ?(speed|geschw|snelheid)|vitesse (du )?vent|ws!|wind$"),
}


def role_of(text: str, *, has_unit: bool = False) -> Role:
    """Return what a heading or a label says that its numbers measure."""
    name = plain(text)
    if _NEVER.search(name) or (not has_unit and (_NOT_POWER.search(name) or STATUS.search(name))):
        return Role.OTHER
    imports, exports = _IMPORT.search(name), _EXPORT.search(name)
    if len(ways := set(re.findall(r"\b(?:delivered|received) (to|from) (?:the )?grid", name))) == 1:
        return Role.EXPORT if "to" in ways else Role.IMPORT
    if exports:
        return Role.NET if imports and imports.start() != exports.start() else Role.EXPORT
    if imports:
        return Role.IMPORT
    load, solar = _LOAD.search(name), _SOLAR.search(name)
    if load and solar and re.search(r"\b(to|from|von|aus|an)\b", name):
        return Role.OTHER  # "solar to home" is only a part of each
    if solar and not re.search(r"consum|load|verbr", name):
        return Role.SOLAR
    return Role.NET if _NET.search(name) else Role.LOAD if load else Role.UNKNOWN


def says(pattern: re.Pattern[str], text: str) -> bool:
    """Tell whether a text has one of the words of a pattern."""
    return bool(pattern.search(plain(text)))


def quote(text: str, longest: int = 70) -> str:
    """Quote a user's text in a message, cut short if it is long."""
    return repr(
        text if len(text) <= longest else f"{text[: longest // 2]}...{text[-longest // 2 :]}"
    )
