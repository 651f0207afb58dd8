"""One modelled home, written in the shapes that utilities, loggers and inverters export."""

# ruff: noqa: E501  (a line of a sample file reads best in one piece)

import json
from typing import NamedTuple

import numpy as np
import pandas as pd

KWP = 4.0
START = "2024-05-11"


def home(step="15min", days=4, start=START):
    """Return load and PV in kW. Each is a whole number of Wh in any step of 5 minutes or more."""
    index = pd.date_range(start, periods=days * pd.Timedelta("1D") // pd.Timedelta(step), freq=step)
    hour = index.hour + index.minute / 60 + pd.Timedelta(step) / pd.Timedelta("2h")
    random = np.random.default_rng(len(index))
    load = 0.3 + 1.5 * np.exp(-(((hour - 19) / 2) ** 2)) + random.gamma(1, 0.3, len(index))
    pv = (
        3
        * np.cos((hour - 12.2) * np.pi / 13).to_numpy().clip(0)
        * random.uniform(0.6, 1, len(index))
    )
    return pd.DataFrame({"load": np.array(load), "pv": pv}, index).div(0.012).round().mul(0.012)


class Row(NamedTuple):
    """One interval. `kwh` and `pv_kwh` are its energies, and the totals run to its end."""

    n: int
    t: pd.Timestamp
    end: pd.Timestamp
    kw: float
    kwh: float
    total: float
    pv_kw: float
    pv_kwh: float
    pv_total: float
    pv_today: float


def rows(frame):
    step = frame.index[1] - frame.index[0]
    energy = frame * (step / pd.Timedelta("1h"))
    today = energy.pv.groupby(frame.index.date).cumsum()
    columns = (frame.load, energy.load, 5000 + energy.load.cumsum(), frame.pv, energy.pv)
    fields = zip(*columns, 9000 + energy.pv.cumsum(), today, strict=True)
    return [
        Row(n, t, t + step, *(round(float(x), 6) for x in each))
        for n, (t, each) in enumerate(zip(frame.index, fields, strict=True))
    ]


def comma(value):
    return f"{value:.3f}".replace(".", ",")


def last(row):
    """Return the last second of an interval."""
    return row.end - pd.Timedelta("1s")


def clock_to_24(row):
    return f"{row.end:%H:%M}".replace("00:00", "24:00")


class Shape(NamedTuple):
    """A way to write the home. `lost` is how many first steps a running total cannot show."""

    header: str
    line: object
    step: str = "15min"
    footer: str = ""
    zone: str | None = None
    newest_first: bool = False
    lost: int = 0
    kwp: float | None = KWP

    def text(self):
        lines = [self.line(row) for row in rows(home(self.step))]
        lines = filter(None, lines[::-1] if self.newest_first else lines)
        return "\n".join(filter(None, [self.header, *lines, self.footer])) + "\n"


def by_day(header, line, step="30min", footer=""):
    """Return a shape with a line for each day, made from that day's rows."""
    everything = rows(home(step))
    count = pd.Timedelta("1D") // pd.Timedelta(step)
    return Shape(
        header, lambda r: "" if r.n % count else line(everything[r.n :][:count]), step, footer
    )


def _green_button(row):
    start = int(row.t.tz_localize("UTC").timestamp())
    return (
        f"<e:IntervalReading><e:timePeriod><e:duration>900</e:duration><e:start>{start}</e:start>"
        f"</e:timePeriod><e:value>{row.kwh * 1e6:.0f}</e:value></e:IntervalReading>"
    )


def _joined(day, name="kwh", separator=","):
    return separator.join(f"{getattr(row, name):g}" for row in day)


_HALF_HOURS = pd.date_range("2024-01-01 00:30", periods=48, freq="30min")

# fmt: off
LOADS = {
    "plain": Shape("timestamp,load_kw", lambda r: f"{r.t.isoformat()},{r.kw}"),
    "us preamble": Shape(
        'Name,A CUSTOMER\nAddress,"1 W Example St, Town"\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST',
        lambda r: f"Electric usage,{r.t:%Y-%m-%d,%H:%M},{last(r):%H:%M},{r.kwh},kWh,${r.kwh / 4:.2f}",
    ),
    "us twelve hours": Shape(
        "Reading Start,5/11/2024 00:00\nTotal Usage,77.1\nUOM,kWh\n"
        "Meter Number,Date,Start Time,Duration,Consumption,Generation,Net",
        lambda r: f'"0555","{r.t.month}/{r.t.day}/2024","{r.t:%I:%M %p}","15","{r.kwh}","","{r.kwh}"',
    ),
    "us ranges": Shape(
        "Energy consumption time period,Usage(Real energy in kilowatt-hours),Reading quality",
        lambda r: f'"{r.t}\xa0to\xa0{r.end}","{r.kwh}",""', "1h",
    ),
    "us hours ending": by_day(
        "Account,Date," + ",".join(f"HE{h}" for h in range(1, 26)) + ",Total kWh",
        lambda day: f"12345678,{day[0].t:%m/%d/%Y},{_joined(day)},,{sum(r.kwh for r in day):g}", "1h",
    ),
    "uk periods": Shape(
        "MPAN,Settlement Date,Settlement Period,Consumption kWh",
        lambda r: f"1200012345678,{r.t:%d-%b-%y},{r.n % 48 + 1},{r.kwh}", "30min",
    ),
    "uk value first": Shape(
        "Consumption (kwh), Estimated Cost Inc. Tax (p), Start, End",
        lambda r: f"{r.kwh}, {r.kwh * 28:.2f}, {r.t.isoformat()}+01:00, {r.end.isoformat()}+01:00",
        "30min", zone="+01:00",
    ),
    "irish ends": Shape(
        "MPRN,Read Value,Read Type,Read Date and End Time",
        lambda r: f"1000,{r.kw},Active Import Interval (kW),{r.end:%d-%m-%Y %H:%M}", "30min",
        newest_first=True,
    ),
    "australian registers": Shape(
        "NMI,RegisterCode,RateTypeDescription,StartDate,EndDate,ProfileReadValue,QualityFlag",
        lambda r: "\n".join(
            f"4100000000,10309#{code},{name},{r.t:%d/%m/%Y %I:%M:%S %p},{last(r):%d/%m/%Y %I:%M:%S %p},{kwh:g},A"
            for code, name, kwh in (("E1", "Generalusage", r.kwh * 0.75), ("E2", "Controlledload", r.kwh / 4))
        ), "30min",
    ),
    "australian days": by_day(
        "Customer,Category,date," + ",".join(f"{t.hour}:{t:%M}" for t in _HALF_HOURS),
        lambda day: "\n".join(
            f"7,{label},{day[0].t:%d/%m/%Y},{_joined(day, name)}"
            for label, name in (("GC", "kwh"), ("GG", "pv_kwh"))
        ),
    ),
    "nem12": by_day(
        "100,NEM12,202405200000,A,B\n200,4100000000,E1,1,E1,N1,1234,WH,30,",
        lambda day: f"300,{day[0].t:%Y%m%d},{','.join(f'{r.kwh * 1000:.0f}' for r in day)},A,,,,",
        footer="900",
    )._replace(zone="+10:00"),
    "green button": Shape(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi"><entry><content>'
        "<e:ReadingType><e:powerOfTenMultiplier>-3</e:powerOfTenMultiplier><e:uom>72</e:uom>"
        "</e:ReadingType></content></entry><entry><content><e:IntervalBlock>",
        _green_button, footer="</e:IntervalBlock></content></entry></feed>", zone="UTC",
    ),
    "german ends": Shape(
        "Zählpunkt;DE0001\n\nMesszeitpunkt;Verbrauch (kWh);Qualität;",
        lambda r: f"{r.end:%d.%m.%Y %H:%M};{comma(r.kwh)};G;", footer="Summe;1.234,5;;",
    ),
    "german obis": Shape(
        "Datum;Uhrzeit von;OBIS;Wert;Einheit",
        lambda r: f"{r.t:%d.%m.%y;%H:%M} Uhr;1-1:1.8.0;{comma(r.kw)};kW\n"
        f"{r.t:%d.%m.%y;%H:%M} Uhr;1-1:3.8.0;0,1;kvar",
    ),
    "german columns of days": Shape(
        "Verbrauch in kWh\nUhrzeit;11.05.2024;12.05.2024;13.05.2024;14.05.2024",
        lambda r: f"{r.t:%H:%M};{_joined(rows(home('1h'))[r.n :: 24], separator=';')}" * (r.n < 24), "1h",
    ),
    "dutch registers": Shape(
        "time,Import T1 kWh,Import T2 kWh,Export T1 kWh,Export T2 kWh,L1 max W",
        lambda r: f"{r.end:%Y-%m-%d %H:%M},{r.total:.3f},812.500,3.100,0.000,{r.kw * 1500:.0f}", lost=1,
    ),
    "belgian tariffs": Shape(
        "Van datum;Van tijdstip;Tot datum;Tot tijdstip;EAN;Register;Volume;Eenheid;Validatiestatus",
        lambda r: f'{r.t:%d-%m-%Y;%H:%M:%S};{r.end:%d-%m-%Y;%H:%M:%S};="5414488";'
        f"Afname {'Dag' if 7 <= r.t.hour < 22 else 'Nacht'};{comma(r.kwh)};kWh;Gevalideerd",
    ),
    "french watts": Shape(
        "Identifiant PRM;Type de donnees;Date de debut;Unite\n0001;Courbe de charge;11/05/2024;W\n"
        "Horodate;Valeur",
        lambda r: f"{r.end.isoformat()}+02:00;{r.kw * 1000:.0f}", "30min", zone="+02:00",
    ),
    "french words": Shape(
        "Date;Heure;Puissance soutirée (W)",
        lambda r: f"{r.t.day} mai 2024;{r.t:%Hh%M};{r.kw * 1000:,.0f}".replace(",", "\u202f"),
    ),
    "french times under dates": Shape(
        "Date et heure de relève;Puissance atteinte (W)",
        lambda r: f"{r.t:%d/%m/%Y};\n" * (r.n % 48 == 47) + f"{r.end:%H:%M:%S};{r.kw * 1000:g}", "30min",
        newest_first=True,
    ),
    "midnight on the old date": Shape("Date,Time,kWh", lambda r: f"{r.t:%Y-%m-%d},{r.end:%H:%M},{r.kwh}"),
    "day and night columns": Shape(
        "Zeit,HT (kWh),NT (kWh)", lambda r: f"{r.t},{r.kwh}," if r.t.hour > 5 else f"{r.t},,{r.kwh}"
    ),
    "hours in words": by_day(
        "Reading Date," + ",".join(f"{h % 12 or 12} {'PM' if 12 <= h < 24 else 'AM'} KWH Usage" for h in range(1, 25)),
        lambda day: f"{day[0].t:%Y-%m-%d},{_joined(day)}", "1h",
    ),
    "spanish hours": Shape(
        "CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion",
        lambda r: f"ES0021000000000000AA;{r.t:%d/%m/%Y};{r.t.hour + 1};{comma(r.kwh)};R", "1h",
    ),
    "portuguese": Shape(
        "CPE;PT0002\nIntervalo;15 min\n\nContador;Data;Hora;Consumo registado, Ativa (kW);Estado",
        lambda r: f"000001234;{r.end:%Y/%m/%d;%H:%M};{comma(r.kw)};Real",
    ),
    "italian days": by_day(
        "Giorno;" + ";".join(f"{r.t:%H:%M}-{r.end:%H:%M}" for r in rows(home(days=1))),
        lambda day: f'"{day[0].t:%d/%m/%Y}";' + ";".join(f'"{comma(r.kwh)}"' for r in day), "15min",
    ),
    "polish": Shape(
        "Data; Strefa; Wartość kWh;Rodzaj;",
        lambda r: f"{r.t:%Y-%m-%d} {r.t.hour + 1}:00;T{1 + (r.t.hour > 21)};{comma(r.kwh)};pobór;", "1h",
    ),
    "danish": Shape(
        "Målepunkt id;Fra dato;Til dato;Mængde;Måleenhed;Kvalitet;Type;",
        lambda r: f"571313100000000000;{r.t:%Y-%m-%d %H.%M};{r.end:%Y-%m-%d %H.%M};{comma(r.kwh)};KWH;Målt;Tidsserier;",
        "1h",
    ),
    "norwegian": Shape(
        "Fra,Til,KWH 60 Forbruk,Kvalitet",
        lambda r: f'{r.t:%d.%m.%Y %H:%M},{r.end:%d.%m.%Y %H:%M},"{comma(r.kwh)}",Målt', "1h",
    ),
    "finnish": Shape(
        "Mittauspisteen tunnus;Tuotteen tyyppi;Resoluutio;Yksikkötyyppi;Alkuaika;Määrä;Laatu",
        lambda r: f"643000000000000000;8716867000030;PT15M;kWh;{r.t.isoformat()}Z;{comma(r.kwh)};OK",
        zone="UTC",
    ),
    "japanese": Shape("日時,使用量(kWh)", lambda r: f"{r.t:%Y年%m月%d日 %H:%M},{r.kwh}", "30min"),
    "phases": Shape(
        "Time Bucket (America/Denver),Vue-Mains_A (kWatts),Vue-Mains_B (kWatts),Vue-Mains_C (kWatts),Vue-Dryer (kWatts)",
        lambda r: f"{r.t:%m/%d/%Y %H:%M:%S},{r.kw * 0.75:g},{r.kw * 0.25:g},No CT,{r.n % 7 / 10}",
    ),
    "devices in rows": Shape(
        "# A note, with a comma\nDateTime,Device ID,Name,Avg Wattage,kWh",
        lambda r: f"{r.t},3a9f,Lamp,{r.n % 5},{r.n % 5 / 1000}\n{r.t},mains,Total Usage,{r.kw * 1000:g},{r.kwh}",
        "1h",
    ),
    "unix times": Shape(
        "timestamp,power_w,voltage", lambda r: f"{r.t.value // 10**6},{r.kw * 1000:g},{230 + r.n % 3}",
        zone="UTC",
    ),
    "units in cells": Shape(
        '"Time","Home"', lambda r: f"{r.t},{f'{r.kw:g} kW' if r.kw > 1 else f'{r.kw * 1000:g} W'}",
    ),
    "parts of dates": Shape(
        "Year\tMonth\tDay\tHour\tMinute\tDemand (MW)",
        lambda r: f"{r.t:%Y\t%m\t%d\t%H\t%M}\t{r.kw / 1000:.6f}",
    ),
    "date once a day": Shape(
        "Date,Time,Usage Wh", lambda r: f"{f'{r.t:%d %B %Y}' * (r.n % 96 == 0)},{clock_to_24(r)},{r.kwh * 1000:g}",
    ),
    "offset in the heading": Shape("Time (UTC+05:30),W", lambda r: f"{r.t},{r.kw * 1000:g}", zone="+05:30"),
    "spaces": Shape("date time load_kw", lambda r: f"{r.t} {r.kw}"),
    "json": Shape(
        '{"count": 384, "unit": "kWh", "results": [',
        lambda r: "," * bool(r.n) + json.dumps({"consumption": r.kwh, "interval_start": f"{r.t}Z"}),
        footer="]}", zone="UTC",
    ),
}

# Each of these gives the load and the solar.
BOTH = {
    "energy balance": Shape(
        "Datum und Uhrzeit,Gesamt Erzeugung,Gesamt Verbrauch,Eigenverbrauch,Energie ins Netz eingespeist\n"
        "[dd.MM.yyyy HH:mm],[Wh],[Wh],[Wh],[Wh]",
        lambda r: f"{r.t:%d.%m.%Y %H:%M},"
        + ",".join(f"{1000 * x:g}" for x in (r.pv_kwh, r.kwh, min(r.kwh, r.pv_kwh), max(r.pv_kwh - r.kwh, 0))),
        "5min",
    ),
    "home battery": Shape(
        "Date time,Home (kW),Vehicle (kW),Powerwall (kW),Solar (kW),Grid (kW),Energy Remaining (%)",
        lambda r: f"{r.t.isoformat()}-07:00,{r.kw},0,0.5,{r.pv_kw},{r.kw - r.pv_kw - 0.5:g},{r.n % 90}",
        zone="-07:00",
    ),
    "import, export and output": Shape(
        "Plant report\nStatistical Period,PV Yield (kWh),Export (kWh),Import (kWh),Revenue (€)",
        lambda r: f"{r.t},{r.pv_kwh},{max(r.pv_kwh - r.kwh, 0):g},{max(r.kwh - r.pv_kwh, 0):g},{r.n % 4}",
        "1h",
    ),
    "flows": Shape(
        "timestamp,Solar Yield (delta),Grid to consumers,PV to battery,PV to consumers,Battery to consumers\n"
        "Europe/Paris (+02:00),kWh,kWh,kWh,kWh,kWh",
        lambda r: f"{r.t},{r.pv_kwh or ''},{r.kwh / 2:g},{r.pv_kwh / 3:g},{r.kwh / 4:g},{r.kwh / 4:g}",
    ),
    "australian days": LOADS["australian days"],
}

SOLARS = {
    "pvwatts": Shape(
        '"PVWatts Hourly PV Performance Data"\n"Latitude (DD)","40.1"\n"Longitude (DD)","-105.2"\n'
        '"DC System Size (kW)","4"\n"DC to AC Size Ratio","1.2"\n\n'
        '"Month","Day","Hour","Beam Irradiance (W/m2)","DC Array Output (W)","AC System Output (W)"',
        lambda r: f'"5","{r.t.day}","{r.t.hour}","{r.pv_kw * 200:g}","{r.pv_kw * 1050:g}","{r.pv_kw * 1000:g}"',
        "1h", '"Totals","","","1","2","3"', kwp=None,
    ),
    "pvgis": Shape(
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\n"
        "Radiation database:\tPVGIS-SARAH3\nNominal power of the PV system (c-Si) (kWp):\t4.0\n"
        "time,P,G(i),H_sun,T2m,WS10m,Int",
        lambda r: f"{r.t:%Y%m%d:%H}10,{r.pv_kw * 1000:g},{r.pv_kw * 300:g},{r.n % 50},15.5,1.2,0.0",
        "1h", "\nP: PV system power (W)\nPVGIS (c) European Union, 2001-2025", "UTC", kwp=None,
    ),
    "pvgis json": Shape(
        '{"inputs": {"location": {"latitude": 45.0, "longitude": 8.0}, "pv_module": {"peak_power": 4.0}},'
        ' "outputs": {"hourly": [',
        lambda r: "," * bool(r.n) + json.dumps({"time": f"{r.t:%Y%m%d:%H}10", "P": r.pv_kw * 1000, "T2m": r.n}),
        "1h", "]}}", "UTC", kwp=None,
    ),
    "ninja": Shape(
        "# Renewables.ninja Solar PV (Point API)\n# Units: time in UTC, electricity in kW\n"
        '# {"params": {"lat": "52.1", "lon": "5.7", "capacity": "4", "tilt": "35"}}\ntime,electricity',
        lambda r: f"{r.t:%Y-%m-%d %H:%M},{r.pv_kw}", "1h", zone="UTC", kwp=None,
    ),
    "rows of kinds and units": Shape(
        "sep=;\nVersion CSV1|Tool SE\n\n;SN: 1;SN: 1\n;Total yield;Power\n;Counter;Analog\ndd.MM.yyyy HH:mm:ss;kWh;kW",
        lambda r: f"{r.end:%d.%m.%Y %H:%M:%S};{comma(r.pv_total)};{comma(r.pv_kw)}", "5min", lost=1,
    ),
    "by day only": Shape(
        "Time,Status,Vpv1(V),Ppv(W),Pac(W),Temperature(℃)",
        lambda r: f"{r.t},Normal,310,{r.pv_kw * 1040:g},{r.pv_kw * 1000:g},31" * (r.pv_kw > 0), "5min",
        newest_first=True,
    ),
    "total of the day": Shape(
        "Anlage: Dach 4,0 kWp\nZeit;Tagesertrag [kWh]",
        lambda r: f"{r.end:%d.%m.%Y %H:%M};{comma(r.pv_today)}", lost=1, kwp=None,
    ),
    "rounded totals beside power": Shape(
        "Time,Ppv(W),Pac(W),Eac_today(kWh),Eac_total(kWh)",
        lambda r: f"{r.t},{r.pv_kw * 1040:g},{r.pv_kw * 1000:g},{r.pv_today:.1f},{r.pv_total:.1f}", "5min",
    ),
    "before and after the inverter": Shape(
        "Statistical Period,PV Yield (kWh),Inverter Yield (kWh)",
        lambda r: f"{r.t} DST,{r.pv_kwh * 1.03:g},{r.pv_kwh}", "1h",
    ),
    "for each kW": Shape("time,Yield (kWh/kW)", lambda r: f"{r.t},{r.pv_kwh / KWP:g}", kwp=None),
    "for each kWp": Shape("time,pv_kw_per_kwp", lambda r: f"{r.t},{r.pv_kw / KWP:g}", kwp=None),
}
# fmt: on
