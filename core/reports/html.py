"""Self-contained HTML reports. Every text that goes in is escaped."""

from __future__ import annotations

import base64
import numbers
import warnings
from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd
from matplotlib.figure import Figure

from ..execution import Job
from ..version import VERSION
from ..wording import number
from .figures import png

MAX_TABLE_ROWS = 500

_STYLE = """
body { font: 15px/1.5 system-ui, "Segoe UI", sans-serif; color: #22303c; background: #fff; max-width: 1040px;
       margin: 0 auto; padding: 24px }
h1 { font-size: 26px; margin: 0 0 12px }
h2 { font-size: 19px; margin: 32px 0 10px; padding-bottom: 4px; border-bottom: 1px solid #d5dce3 }
h3 { font-size: 16px; margin: 20px 0 6px }
.scroll { overflow-x: auto }
table { border-collapse: collapse; margin: 8px 0; font-size: 14px }
th, td { padding: 4px 10px; text-align: left; vertical-align: top; border-bottom: 1px solid #e6ebf0 }
th { background: #f3f6f9; font-weight: 600 }
.number { text-align: right; font-variant-numeric: tabular-nums }
td.number { white-space: nowrap }
tr.strong td { font-weight: 600; background: #f9fbfc }
.cards, .figures { display: flex; flex-wrap: wrap; gap: 12px; margin: 12px 0 }
.card { background: #f3f6f9; border-radius: 6px; padding: 10px 16px; font-size: 13px }
.card b { display: block; font-size: 21px }
figure { margin: 0; max-width: 100% }
.figures.several figure { width: calc(50% - 6px) }
img { max-width: 100% }
figcaption, footer, .log { color: #5b6b7a; font-size: 13px }
.warnings { background: #fff6e5; border-left: 4px solid #d9730d; padding: 8px 16px; margin: 16px 0 }
.warnings ul { margin: 4px 0; padding-left: 20px }
code { background: #f3f6f9; padding: 2px 6px; border-radius: 4px; overflow-wrap: anywhere }
footer { margin-top: 32px }
@media print { figure, tr { break-inside: avoid } h2, h3 { break-after: avoid } table { font-size: 10px } }
"""


class Numeral(str):
    """A number that is already written out, and is aligned as numbers are."""


def _is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) or any(isinstance(value, Numeral) for value in column)


def _cell(value: object, decimals: int | None) -> str:
    if isinstance(value, Numeral):
        return f'<td class="number">{escape(value)}</td>'
    if pd.isna(value) is True:
        return "<td></td>"
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        if isinstance(value, numbers.Integral):
            shown = f"{value:,}"
        else:
            shown = number(float(value)) if decimals is None else f"{value:,.{decimals}f}"
        return f'<td class="number">{shown}</td>'
    return f"<td>{escape(str(value))}</td>"


def _items(texts: Iterable[str]) -> str:
    return "".join(f"<li>{escape(text)}</li>" for text in texts)


class Report:
    """A page built from top to bottom. The job's warnings come under the headline, and its log at the end."""

    def __init__(self, title: str, job: Job, byline: str = "") -> None:
        self._title, self._job, self._byline = title, job, byline
        self._headline = ""
        self._body: list[str] = []

    def headline(self, figures: Mapping[str, str]) -> None:
        """The few results that the reader came for, by label."""
        cards = (f'<div class="card"><b>{escape(value)}</b>{escape(label)}</div>' for label, value in figures.items())
        self._headline = f'<div class="cards">{"".join(cards)}</div>'

    def heading(self, text: str, level: int = 2) -> None:
        self._body.append(f"<h{level}>{escape(text)}</h{level}>")

    def text(self, text: str) -> None:
        self._body.append(f"<p>{escape(text)}</p>")

    def note(self, text: str) -> None:
        """In small print."""
        self._body.append(f'<p class="log">{escape(text)}</p>')

    def code(self, text: str) -> None:
        self._body.append(f"<p><code>{escape(text)}</code></p>")

    def bullets(self, texts: Iterable[str]) -> None:
        self._body.append(f"<ul>{_items(texts)}</ul>")

    def quote(self, heading: str, phrase: str) -> None:
        """The lines of the log that hold a phrase, if there are any."""
        if lines := [message.text for message in self._job.messages if phrase in message.text]:
            self.heading(heading, 3)
            self.bullets(lines)

    def facts(self, facts: Mapping[str, object]) -> None:
        """A table of names and values."""
        shown = {name: number(value) if isinstance(value, float) else str(value) for name, value in facts.items()}
        rows = (f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in shown.items())
        self._body.append(f"<table>{''.join(rows)}</table>")

    def table(self, table: pd.DataFrame, strong: Iterable[int] = (), decimals: int | None = None) -> None:
        """`strong` gives the positions of rows to stress, such as totals. `decimals` lines up the fractions."""
        stressed = set(strong)
        head = "".join(
            f'<th class="{"number" if _is_numeric(column) else "text"}">{escape(str(name))}</th>'
            for name, column in table.head(MAX_TABLE_ROWS).items()
        )
        rows = (
            f'<tr class="{"strong" if position in stressed else "plain"}">'
            f"{''.join(_cell(value, decimals) for value in row)}</tr>"
            for position, row in enumerate(table.head(MAX_TABLE_ROWS).itertuples(index=False))
        )
        self._body.append(f'<div class="scroll"><table><tr>{head}</tr>{"".join(rows)}</table></div>')
        if len(table) > MAX_TABLE_ROWS:
            self.text(f"These are the first {MAX_TABLE_ROWS} of {len(table):,} rows.")

    def figure(self, figure: Figure, caption: str = "") -> None:
        self.figures([(figure, caption)])

    def figures(self, figures: Iterable[tuple[Figure, str]]) -> None:
        """Figures with their captions, two abreast."""
        shown = []
        for figure, caption in figures:
            self._job.check()
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
                data = base64.b64encode(png(figure)).decode("ascii")
            shown.append(
                f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
                f"<figcaption>{escape(caption)}</figcaption></figure>"
            )
        self._body.append(f'<div class="figures{" several" if len(shown) > 1 else ""}">{"".join(shown)}</div>')

    def render(self) -> str:
        warned = _items(self._job.warnings)
        logged = _items(message.text for message in self._job.messages if not message.is_warning)
        parts = [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(self._title)}</title><style>{_STYLE}</style></head><body><h1>{escape(self._title)}</h1>",
            f'<p class="log">{escape(self._byline)}</p>' if self._byline else "",
            self._headline,
            f'<div class="warnings"><b>Warnings</b><ul>{warned}</ul></div>' if warned else "",
            *self._body,
            f'<h2>What was decided</h2><ul class="log">{logged}</ul>' if logged else "",
            f"<footer>Krigwell {VERSION}</footer></body></html>",
        ]
        return "\n".join(parts)
