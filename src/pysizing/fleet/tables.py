"""Homes in one table: wide, with a column for each, or long, with a row for each reading."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.fleet.columns import Column, Times
from pysizing.fleet.homes import MAX_HOMES, File, Home, Wanted, check_names
from pysizing.fleet.listed import ONE_SOLAR, heading_key, unused_columns
from pysizing.fleet.plan import Plan
from pysizing.fleet.sheets import BATCH_CELLS, Sheet, times
from pysizing.fleet.spool import Ints, Spool
from pysizing.io.units import UNITS, Unit, named

TIME_NAMES = ("timestamp", "time", "datetime", "date", "date_time")
ROW_NUMBERS = ("", "__index_level_0__", "unnamed:_0")  # what pandas calls an index without a name
_TRACE = re.compile(rf"(load|solar)(?:_\(?({'|'.join(UNITS)})\)?)?")
_IF_LONG = "If it has a row for each reading, call the column of the homes' names 'home'."


class _Table:
    """What both shapes have: times, units, and solar from a column or from one file."""

    names: Sequence[Any]

    def __init__(self, sheet: Sheet, solar: Any, plan: Plan, stack: ExitStack) -> None:
        self._sheet, self._solar, self._stack = sheet, solar, stack
        self._keys = [heading_key(name) for name in sheet.heading]
        self._options = {"load": plan.load_options, "solar": plan.solar_options}
        self._time = self._find_times()
        self._units: dict[str, Unit] = {}
        self.notes: list[str] = []
        self._solar_column = self._find_trace("solar")
        if self._solar_column is None and solar is None:
            raise InputError(f"{sheet.where} has no column 'solar'. Add one, or name {ONE_SOLAR}.")
        if self._solar_column is not None and solar is not None:
            self.notes.append(f"The solar column of {sheet.where} gives way to the solar file.")
        elif solar is None:
            self._settle_unit("solar", self._solar_column)
        if self._time is None:
            self.notes.append(f"{sheet.where} has no times, so its rows start on 1 January.")

    def _find_times(self) -> int | None:
        sheet = self._sheet
        by_name = [i for i, key in enumerate(self._keys) if key in TIME_NAMES]
        if len(by_name) > 1:
            names = " and ".join(repr(sheet.heading[i]) for i in by_name)
            raise InputError(f"{sheet.where} has the columns {names}. Join them into one.")
        columns = by_name or [i for i, key in enumerate(self._keys) if key != "home"]
        found = next(filter(sheet.has_times, columns), None)
        if found is None:
            # Without its times, a table would pass for hours from 1 January.
            for i in by_name or filter(sheet.has_other_times, columns):
                raise InputError(
                    f"The column {sheet.heading[i] or i + 1!r} of {sheet.where} does not start "
                    "with a time such as 2024-03-01 17:30. Write its times in that way."
                )
        return found

    def _find_trace(self, kind: str) -> int | None:
        if (name := self._options[kind].get("column")) is not None and (
            kind == "load" or self._solar is None
        ):
            if heading_key(str(name)) not in self._keys:
                raise InputError(f"{self._sheet.where} has no column {name!r}. Check its heading.")
            return self._keys.index(heading_key(str(name)))
        found = [
            i for i, key in enumerate(self._keys) if (m := _TRACE.fullmatch(key)) and m[1] == kind
        ]
        if len(found) > 1:
            raise InputError(f"{self._sheet.where} has {len(found)} {kind} columns. Name one.")
        return found[0] if found else None

    def _settle_unit(self, kind: str, column: int | None) -> None:
        options = self._options[kind]
        if unusable := set(options) - {"unit", "kwp", "column"}:
            raise InputError(
                f"The option {min(unusable)!r} is for single files, and not for the {kind} in a "
                "table of many homes. Leave it out."
            )
        written = "" if column is None else self._keys[column].rpartition("_")[2].strip("()")
        unit = options.get("unit", written if written in UNITS else "kw")
        self._units[kind] = named(unit)
        per = " for each kWp" * (kind == "solar" and "kwp" not in options)
        spelt = self._units[kind].name
        self.notes.append(f"The {kind} in {self._sheet.where} is read as {spelt}{per}.")

    def _spool(self, width: int) -> Spool:
        return Spool(self._stack.enter_context(tempfile.TemporaryFile()), width)

    def _home(self, position: int, load: Floats, solar: Floats | None, when: Times | None) -> Home:
        own = self._solar if solar is None else Column("solar", solar, self._units["solar"], when)
        column = Column("load", load, self._units["load"], when)
        name = str(self.names[position])
        return Home(position, name, column, own, {}, shares_solar=isinstance(own, File))


class WideTable(_Table):
    """A column for each home. Parquet is read as needed, and CSV is first regrouped on disk."""

    def __init__(self, sheet: Sheet, solar: Any, plan: Plan, stack: ExitStack) -> None:
        super().__init__(sheet, solar, plan, stack)
        if self._find_trace("load") is not None:
            raise InputError(f"{sheet.where} has a load column, and no column 'home'. {_IF_LONG}")
        self._settle_unit("load", None)
        self._columns = [
            i
            for i, key in enumerate(self._keys)
            if i not in (self._time, self._solar_column) and key not in ROW_NUMBERS
        ]
        if not self._columns:
            raise InputError(f"{sheet.where} has no homes. Give it a column for each.")
        self.names = [sheet.heading[i].strip() for i in self._columns]
        check_names(self.names, sheet.where)
        if solar is None and self._solar_column is not None:
            self._columns.append(self._solar_column)

    def homes(self, wanted: Wanted) -> Iterator[Home]:
        when = self._times
        solar = next(self._values([len(self.names)])) if self._solar is None else None
        positions = wanted.nonzero()[0].tolist()
        for position, load in zip(positions, self._values(positions), strict=True):
            yield self._home(position, load, solar, when)

    def _values(self, positions: list[int]) -> Iterator[Floats]:
        if not self._sheet.is_parquet:
            yield from (self._regrouped[0].read(position)[:, 0] for position in positions)
            return
        at_once = max(1, BATCH_CELLS // max(self._sheet.rows, 1))
        for first in range(0, len(positions), at_once):
            columns = [self._columns[position] for position in positions[first : first + at_once]]
            yield from map(self._sheet.numbers, self._sheet.whole_columns(columns))

    @cached_property
    def _times(self) -> Times | None:
        if self._time is None:
            return None
        is_parquet = self._sheet.is_parquet
        when = times(
            self._sheet.whole_columns([self._time])[0] if is_parquet else self._regrouped[1]
        )
        when.check()  # A fault here would be every home's.
        if len(np.unique(when.stamps)) < 0.9 * len(when.stamps):
            raise InputError(f"The times in {self._sheet.where} repeat. {_IF_LONG}")
        return when

    @cached_property
    def _regrouped(self) -> tuple[Spool, Any]:
        spool, count, labels = self._spool(1), len(self._columns), []
        columns = self._columns if self._time is None else [*self._columns, self._time]
        for batch in self._sheet.batches(columns):
            values = self._sheet.numbers(pa.concat_arrays(batch.columns[:count]))
            spool.add(np.arange(count), np.full(count, len(batch)), values)
            labels.append(batch.column(batch.num_columns - 1))
        if not labels:
            raise InputError(f"{self._sheet.where} has a heading and no rows. Add the readings.")
        return spool, pa.chunked_array(labels)


class LongTable(_Table):
    """A row for each reading. It is regrouped on disk unless each home's rows are together."""

    def __init__(self, sheet: Sheet, solar: Any, plan: Plan, stack: ExitStack) -> None:
        super().__init__(sheet, solar, plan, stack)
        load = self._find_trace("load")
        if load is None:
            raise InputError(
                f"{sheet.where} has no column 'load' or 'load_kw'. Name it with --load-column."
            )
        self._settle_unit("load", load)
        self._home_column = self._keys.index("home")
        sheet.read_as_labels(self._home_column)
        self._value_columns = [load] if solar is not None else [load, self._solar_column]
        used = (self._home_column, self._time, load, self._solar_column)
        others = [
            key for i, key in enumerate(self._keys) if i not in used and key not in ROW_NUMBERS
        ]
        self.notes += unused_columns(others, sheet.where)
        self._zone: Any = None
        self._positions: dict[Any, int] = {}
        self._is_grouped, last = True, 0
        for batch in sheet.batches([self._home_column]):
            homes, _ = self._runs(batch.column(0))
            self._is_grouped &= bool((np.diff(homes, prepend=last) >= 0).all())
            last = homes[-1]
            if len(self._positions) > MAX_HOMES:
                break
        self.names = ["" if name is None else name for name in self._positions]
        check_names(self.names, sheet.where)
        if not self.names:
            raise InputError(f"{sheet.where} has a heading and no rows. Add the readings.")

    def homes(self, wanted: Wanted) -> Iterator[Home]:
        if self._is_grouped:
            groups = groupby(self._pieces(), itemgetter(0))
            found = (
                (p, np.hstack([part for _, part in parts])) for p, parts in groups if wanted[p]
            )
        else:
            found = ((p, self._regrouped.read(p).T) for p in wanted.nonzero()[0].tolist())
        for position, matrix in found:
            load, *rest = np.ascontiguousarray(matrix)
            solar = rest.pop(0) if self._solar is None else None
            when = Times(rest.pop(0), rest.pop() if rest else None, self._zone) if rest else None
            yield self._home(position, load, solar, when)

    def _runs(self, cells: Any) -> tuple[Ints, Ints]:
        """Return the home of each run of rows, and the edges of the runs."""
        coded = cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode()
        codes = coded.indices.fill_null(-1).to_numpy()
        starts = np.flatnonzero(np.concatenate([[True], codes[1:] != codes[:-1]]))
        distinct, first, inverse = np.unique(codes[starts], return_index=True, return_inverse=True)
        homes = np.empty(len(distinct), np.int64)
        for i in np.argsort(first).tolist():
            name = coded[starts[first[i]]].as_py()
            name = name.strip() if isinstance(name, str) else name
            homes[i] = self._positions.setdefault(name, len(self._positions))
        return homes[inverse], np.append(starts, len(codes))

    def _batches(self) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Yield the runs of each batch, and a matrix of its load, any solar, and any times."""
        columns = [self._home_column, *self._value_columns, self._time]
        for batch in self._sheet.batches([i for i in columns if i is not None]):
            parts = list(map(self._sheet.numbers, batch.columns[1 : 1 + len(self._value_columns)]))
            if self._time is not None:
                when = times(batch.columns[-1])
                self._zone = when.zone
                parts += [part for part in (when.stamps, when.offsets) if part is not None]
            homes, edges = self._runs(batch.column(0))
            if len(self._positions) > len(self.names):
                raise InputError(f"{self._sheet.where} changed during the run. Run it again.")
            yield homes, edges, np.array(parts)

    def _pieces(self) -> Iterator[tuple[int, Floats]]:
        for homes, edges, matrix in self._batches():
            for home, (first, end) in zip(homes.tolist(), pairwise(edges), strict=True):
                yield home, matrix[:, first:end]

    @cached_property
    def _regrouped(self) -> Spool:
        spool = None
        for homes, edges, matrix in self._batches():
            spool = spool or self._spool(len(matrix))
            owners = np.repeat(homes, np.diff(edges))
            spool.add(
                *np.unique(owners, return_counts=True), matrix.T[owners.argsort(kind="stable")]
            )
        assert spool is not None  # An empty table was refused.
        return spool
