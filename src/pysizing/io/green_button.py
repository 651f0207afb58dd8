"""Green Button XML (NAESB REQ.21, Energy Services Provider Interface)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from pysizing.errors import InputError
from pysizing.io import units, words
from pysizing.io.dates import HOUR, offset_in
from pysizing.io.model import Channel, Facts, Times
from pysizing.io.words import Role

_UNITS = {"72": "wh", "38": "w"}
_DIRECTIONS = {"19": Role.EXPORT, "4": Role.NET}
_ELECTRICITY = ("", "0", "1", "2")  # commodities: unstated, none, secondary and primary metered
_PIECE = 1 << 18
_Reading = tuple[float, float, float]  # start, duration and value


@dataclass
class _Feed:
    """What the entries of a feed hold, with the links that tie them together."""

    types: dict[str, dict[str, str]] = field(default_factory=dict)  # by their own links
    related: dict[str, list[str]] = field(default_factory=dict)  # of each MeterReading
    blocks: list[tuple[list[str], str, list[_Reading]]] = field(default_factory=list)
    offset_seconds: float | None = None


def read(text: str) -> tuple[list[Channel], Facts]:
    """Return a channel for each MeterReading of a feed."""
    if re.search(r"<html|<!doctype html", text[:2000], re.IGNORECASE):
        raise InputError("It is a web page. Download the data itself, or save the table as CSV.")
    if "<!ENTITY" in text:  # the only way to make a parser expand or fetch anything
        raise InputError("It declares XML entities, which are refused. Green Button has none.")
    feed = _parse(text)
    groups: dict[tuple[str, str], list[_Reading]] = defaultdict(list)
    for links, latest_type, readings in feed.blocks:
        groups[_owner(feed, links, latest_type)] += readings
    if not groups:
        raise InputError("It is XML without Green Button's IntervalReading elements.")
    channels = [
        _channel(number, feed.types.get(kind, {}), np.array(readings))
        for number, ((_, kind), readings) in enumerate(groups.items(), 1)
    ]
    offset = feed.offset_seconds
    if offset is None:  # some utilities give local times in comments only
        stamps = set(re.findall(r"<!--[-\d]{10}T[\d:]{8}([+-]\d\d:\d\d)-->", text))
        offset = min(map(offset_in, stamps), default=None)
    is_sound = offset is not None and abs(offset) <= 14 * HOUR
    return channels, Facts(
        "Green Button XML", utc_offset_hours=(offset or 0) / HOUR if is_sound else None
    )


def _elements(text: str) -> Iterator[Element]:
    """Yield each element as it ends, with the namespace taken off its tag."""
    parser: ElementTree.XMLPullParser = ElementTree.XMLPullParser()
    text = re.sub(r"^\s*<\?xml .*?\?>", "", text, count=1)  # it is decoded already
    try:
        for at in range(0, len(text), _PIECE):
            parser.feed(text[at : at + _PIECE])
            for event in parser.read_events():
                element = event[-1]
                if isinstance(element, Element):
                    element.tag = element.tag.rpartition("}")[2]
                    yield element
        parser.close()
    except ElementTree.ParseError as error:
        raise InputError(f"It is not valid XML ({error}). Download it again.") from None


def _parse(text: str) -> _Feed:
    feed, latest_type = _Feed(), ""
    readings: list[_Reading] = []
    for element in _elements(text):
        if element.tag == "IntervalReading":
            period = element.find("timePeriod")
            start, length = (_number(period, name) for name in ("start", "duration"))
            readings.append((start, length, _number(element, "value")))
            element.clear()
        elif element.tag == "LocalTimeParameters":
            feed.offset_seconds = _number(element, "tzOffset")
        elif element.tag == "entry":
            links = [(each.get("rel"), each.get("href", "")) for each in element.findall("link")]
            own = [href for rel, href in links if rel in ("self", "up")]
            name = next((href for rel, href in links if rel == "self"), str(len(feed.types)))
            if (kind := element.find("content/ReadingType")) is not None:
                feed.types[latest_type := name] = {e.tag: (e.text or "").strip() for e in kind}
            if element.find("content/MeterReading") is not None:
                feed.related[name] = [href for rel, href in links if rel == "related"]
            if readings:
                feed.blocks.append((own, latest_type, readings))
            readings = []
            element.clear()
    if readings:
        feed.blocks.append(([], latest_type, readings))
    return feed


def _number(parent: Element | None, name: str) -> float:
    text = "" if parent is None else (parent.findtext(name) or "").strip()
    try:
        return float(text or "nan")
    except ValueError:
        raise InputError(f"A <{name}> holds {words.quote(text)}, which is not a number.") from None


def _owner(feed: _Feed, links: list[str], latest_type: str) -> tuple[str, str]:
    """Return a block's MeterReading and ReadingType: by its links, or else by the feed's order."""
    nearest = latest_type or next(iter(feed.types), "")
    for name, related in feed.related.items():
        if any(link in related or link.startswith(f"{name}/") for link in links):
            below = [kind for kind in feed.types if kind.startswith(f"{name}/")]
            return name, next((kind for kind in related + below if kind in feed.types), nearest)
    return "", nearest


def _channel(number: int, kind: dict[str, str], readings: np.ndarray) -> Channel:
    starts, lengths, values = readings.T
    if np.all(starts > 1e11):  # milliseconds, against the standard
        starts = starts / 1000
    if not np.all(np.abs(starts) < 7e9):
        at = np.argmin(np.abs(starts) < 7e9) + 1
        raise InputError(f"IntervalReading number {at:,} has no <start> in seconds since 1970.")
    unit = units.UNITS.get(_UNITS.get(kind.get("uom", ""), ""))
    role = _DIRECTIONS.get(kind.get("flowDirection", ""), Role.IMPORT)
    if (kind.get("uom") and not unit) or kind.get("commodity", "") not in _ELECTRICITY:
        role = Role.OTHER
    power = kind.get("powerOfTenMultiplier") or "0"
    if not re.fullmatch(r"[-+]?1?[0-9]", power):
        raise InputError(f"Its powerOfTenMultiplier is {words.quote(power)}, not a small integer.")
    lengths = np.where((lengths > 0) & (lengths < 1e9), lengths, np.nan)
    order = np.arange(len(starts)) + 1
    times = Times(starts.astype(np.int64), order, np.zeros_like(order), lengths, "start")
    scaled = np.where(np.isfinite(values), values, np.nan) * 10.0 ** int(power)
    return Channel(
        f"MeterReading {number}, {role.value}", role, unit, times, lambda: scaled, number
    )
