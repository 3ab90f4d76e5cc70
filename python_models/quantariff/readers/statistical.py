"""The data files of SAS, Stata, SPSS and R, through the libraries of the extra `stats`."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from quantariff.book.files import DataFile
from quantariff.errors import InputError, missing_extra
from quantariff.readers.columns import Cells, Kind
from quantariff.readers.typed import ArrowTable, chosen_table

EXTRA = "stats"


class LabelledFile(ArrowTable):
    """`reader` is pyreadstat's function. A category reads as its label, and a number as stored."""

    def __init__(self, path: Path, file: DataFile, reader: str) -> None:
        with _library(path, "pyreadstat"):
            import pyreadstat

            rows, about = getattr(pyreadstat, reader)(str(path), encoding=file.encoding)
            super().__init__(path, pa.Table.from_pandas(rows, preserve_index=False))
        self._labels: dict[str, dict[Any, str]] = about.variable_value_labels

    def cells(self, positions: Sequence[int], kinds: Sequence[Kind]) -> Iterator[Cells]:
        for cells in super().cells(positions, kinds):
            columns = [
                self._labelled(coded, self.header[position]) if kind in ("text", "raw") else coded
                for coded, position, kind in zip(cells.columns, positions, kinds, strict=True)
            ]
            yield Cells(columns, cells.rows)

    def _labelled(self, coded: pa.DictionaryArray, name: str) -> pa.DictionaryArray:
        labels = {
            str(code).removesuffix(".0"): label
            for code, label in self._labels.get(name, {}).items()
        }
        texts = coded.dictionary.to_pylist()
        # A few labels on a quantity, such as "90 or over", do not make it a category.
        if 2 * sum(text in labels for text in texts) < len(texts):
            return coded
        shown = pa.array([labels.get(text, text) for text in texts], pa.string())
        return pa.DictionaryArray.from_arrays(coded.indices, shown)


class RFile(ArrowTable):
    """An rds file, or one data frame of an RData file."""

    def __init__(self, path: Path, file: DataFile) -> None:
        with _library(path, "rdata"):
            import pandas as pd
            import rdata

            parsed = rdata.parser.parse_data(path.read_bytes())
            classes = {"Date": _dates, "POSIXct": _times}
            content = rdata.conversion.convert(
                parsed,
                constructor_dict={**rdata.conversion.DEFAULT_CLASS_MAP, **classes},
                default_encoding=file.encoding or "utf-8",
            )
            objects = content if isinstance(content, dict) else {"": content}
            frames = {str(k): item for k, item in objects.items() if isinstance(item, pd.DataFrame)}
            if not frames:
                raise InputError(f"{path} holds no data frame. Save one with saveRDS().")
            rows = frames[chosen_table(path, file, list(frames))].rename(columns=str)
            super().__init__(path, pa.Table.from_pandas(rows, preserve_index=False))


def _dates(days: Any, attributes: Any) -> Any:
    return np.floor(np.ma.filled(np.ma.asarray(days, float), np.nan)).astype("datetime64[D]")


def _times(seconds: Any, attributes: Any) -> Any:
    """R's times in the zone that R shows them in, so that midnight stays on its day."""
    import pandas as pd

    [zone, *_] = attributes.get("tzone", [""])
    moments = pd.to_datetime(
        np.ma.filled(np.ma.asarray(seconds, float), np.nan), unit="s", utc=True
    )
    return moments.tz_convert(str(zone) or "UTC").tz_localize(None).to_numpy()


@contextmanager
def _library(path: Path, package: str) -> Iterator[None]:
    if message := missing_extra(EXTRA, package):
        raise InputError(f"{path} is a SAS, Stata, SPSS or R file. {message}")
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    # On a damaged file, both libraries may raise any kind of exception.
    except Exception as cause:
        raise InputError(
            f"Cannot read {path}: {str(cause)[:100]!r}. Check it, or export it as CSV."
        ) from None
