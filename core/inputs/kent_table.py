"""Reading the Kent distributions of fracture sets from a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Bools, Floats
from ..errors import InputError
from ..execution import Job
from ..fractures.kent import MOST_KAPPA, Kent
from ..wording import listed
from .number_columns import read_numbers
from .picks import PickFields, column_of, numbered_rows, offenders, read_picks, usual_field
from .tables import PointTable

_ROUNDING = 1.01  # a β printed with three digits may come out just over κ/2


@dataclass(frozen=True, eq=False)
class KentTable:
    """Distributions by rising set number. `proportions` sum to 1, or are None if the table has none."""

    kents: dict[int, Kent]
    proportions: Floats | None


def read_kent_table(table: PointTable, job: Job) -> KentTable:
    rows, job = numbered_rows(table, None, job), job.about("KENT_TABLE")
    limits.require_within(len(rows), limits.MAX_FRACTURE_SETS, "sets", "Give a KENT_TABLE with a row for each set.")
    fields = list(rows.columns)

    def find(*names: str) -> str:
        if (field := usual_field(fields, names)) is None:
            raise InputError(
                f"KENT_TABLE needs the columns azimuth, dip, kappa and beta, and has {listed(fields, 20)}. It may also "
                "have set, proportion and major_axis, as the table of fracturesets does."
            )
        return field

    def require(good: Bools, values: Floats, rule: str) -> None:
        if not good.all():
            raise InputError(f"In KENT_TABLE {rule}, but {offenders(rows.names, values, ~good)}. Correct the table.")

    def numbers(field: str | None, default: Floats) -> Floats:
        if field is None:
            return default
        values = read_numbers(rows.column(field), rows.names, job.quiet())
        if (empty := np.isnan(values)).any():
            raise InputError(f"KENT_TABLE has no '{field}' in {listed(rows.names[empty])}. Fill it in.")
        return values

    zeros = np.zeros(len(rows))
    needed = (
        column_of("dip_direction", fields) or find("azimuth"),
        column_of("dip", fields) or find("dip"),
        find("kappa"),
        find("beta"),
    )
    *_, kappa, beta = (numbers(field, zeros) for field in needed)
    planes = read_picks(rows, PickFields(needed[0], needed[1]), job).planes
    require((kappa > 0) & (kappa <= MOST_KAPPA * _ROUNDING), kappa, f"kappa must be above 0, up to {MOST_KAPPA:,.0f}")
    require((beta >= 0) & (beta <= kappa / 2 * _ROUNDING), beta, "beta must be from 0 to half of kappa")
    codes = numbers(usual_field(fields, ["set"]), np.arange(1.0, len(rows) + 1))
    is_single = (codes == codes[:, None]).sum(axis=1) == 1
    require(
        (codes >= 1) & (codes < 2**31) & (codes % 1 == 0) & is_single, codes, "each set needs its own number from 1"
    )
    if (field := usual_field(fields, ["majoraxis"])) is None:
        job.info("there is no major_axis, so the poles of each set spread most along its strike.")
    rakes, order = numbers(field, zeros), np.argsort(codes)
    values = np.column_stack([planes.azimuth, planes.dip, kappa, np.minimum(beta, kappa / 2), rakes])
    kents = {int(codes[row]): Kent(*values[row].tolist()) for row in order}
    if (field := usual_field(fields, ["proportion"])) is None:
        return KentTable(kents, None)
    shares = numbers(field, zeros)
    require((shares >= 0) & (shares.sum() > 0), shares, "proportions must be 0 or more, and not all 0")
    if abs(shares.sum() - 1) > 1e-3:
        job.info(f"the proportions add up to {shares.sum():g}, and are scaled to add up to 1.")
    return KentTable(kents, shares[order] / shares.sum())
