"""From picks to a simulated network of fractures."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..fractures.comparison import Distances, kent_baseline
from ..fractures.continuity import Continuity, set_models
from ..fractures.network import Abundance, Distribution, Network, simulate_network
from ..fractures.observed import Observed
from ..fractures.orientations import Planes
from ..fractures.sets import Sets, fit_sets
from ..inputs.domain import GridOptions, build_domain
from ..inputs.kent_table import KentTable
from ..inputs.picks import Picks
from ..io.outputs import Outputs
from ..simulation.indicator import LEAST_NUGGET, Indicators, class_probabilities
from ..simulation.runs import Runs
from ..simulation.weights import usable_model
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..variography.model import Model
from ..variography.text import format_model
from ..wording import counted, listed, number
from .fracture_sets import sets_of

_SIDES = {2: 100, 3: 40}  # default cells on the longer side


@dataclass(frozen=True)
class Method:
    """Indicator simulation with its `continuity`; or Kent distributions, which are fitted unless `table` gives them."""

    continuity: Continuity = field(default_factory=Continuity)
    is_kent: bool = False
    table: KentTable | None = None


@dataclass(frozen=True, eq=False)
class Simulated:
    network: Network
    distances: Distances
    model: str


def fracture_domain(picks: Picks, options: GridOptions, job: Job) -> Domain:
    """The grid. Around one upright well, it is by default as wide as the picks are long."""
    rows = picks.rows
    low, high = rows.coords.min(axis=0), rows.coords.max(axis=0)
    sides = high - low
    if not (options.template or options.extent or options.boundary) and sides[:2].max() <= 0.1 * sides.max():
        if not sides.any():
            raise InputError(
                "The picks are all at one place, so nothing says how far the grid reaches. Give a BOUNDARY, an EXTENT "
                "or a TEMPLATE. If the picks have depths, set Z_FIELD."
            )
        job.info(f"The grid is a square of about {number(sides[2], 3)} {rows.frame.unit} around the well.")
        margin = np.append((sides[2] - sides[:2]) / 2, 0.0)
        rows = replace(rows, coords=np.array([low - margin, high + margin]))
    return build_domain(options, rows, job, limit=limits.MAX_SIMULATED_CELLS, side=_SIDES[len(sides)])


def simulate_orientations(
    picks: Picks, domain: Domain, abundance: Abundance, method: Method, runs: Runs, outputs: Outputs, job: Job
) -> Simulated:
    """Write OUTPUT_PROBABILITY and OUTPUT_HTML, and return the fractures."""
    finding, fitting, simulating, drawing, reporting = job.split(1, 3, 5, 1, 2)
    grid, table = domain.grid, method.table if method.is_kent else None
    if method.table and not method.is_kent:
        job.warn("KENT_TABLE is ignored, since METHOD is indicator simulation.")
    sets = _sets_for(table, picks, job) if table else sets_of(picks, 0, runs.seed, finding)
    picks = picks.take(sets.codes > 0)
    sets, coords = replace(sets, codes=sets.codes[sets.codes > 0]), picks.rows.coords
    proportions = table.proportions if table and table.proportions is not None else sets.proportions
    shares = (f"{share:.3f} for set {code}" for code, share in zip(sets.names, proportions))
    job.info(f"The proportions are {listed(shares, 20)}.")
    writer = None
    if outputs.wants("OUTPUT_PROBABILITY"):
        bands = grid.band_names([f"P({sets.label(code).replace('Set', 'set', 1)})" for code in sets.names])
        writer = outputs.raster("OUTPUT_PROBABILITY", domain, bands, "probability", seed=runs.seed)

    models: list[Model] = []
    if method.is_kent or len(sets.names) == 1:
        why = "The Kent method has no spatial structure" if method.is_kent else "There is one set"
        job.info(f"{why}, so every cell has the same proportions, and no variogram model or realization is needed.")
        shape = len(proportions), grid.layers, grid.rows, grid.cols
        probabilities = np.broadcast_to(np.where(domain.mask(), proportions[:, None, None, None], np.nan), shape)
    else:
        found = set_models(coords, sets, method.continuity, fitting)
        models = [usable_model(model, grid.dim, LEAST_NUGGET, job) for model in found]
        probabilities = _probabilities(picks, sets, models, domain, runs, simulating)
    model = "; ".join(map(format_model, models))
    if writer:
        writer.tags.update({"KRIGWELL_MODEL": model} if model else {})
        writer.write(probabilities)

    kents = table.kents if table else fit_sets(picks.planes, sets, drawing.quiet())
    distributions: dict[int, Distribution] = {
        code: kents[code] if method.is_kent else Observed.of(picks.planes.take(sets.codes == code)) for code in kents
    }
    flat = probabilities.reshape(len(proportions), -1)
    network = simulate_network(domain, abundance, flat, distributions, runs.seed, drawing)
    series = {"Picks": picks.planes, "Kent" if method.is_kent else "Indicator simulation": network.planes}
    if not method.is_kent:
        series["Kent, for comparison"] = kent_baseline(kents, proportions)
    distances = _log_result(series, domain, job)
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.fracture_orientations import orientations_report

        page = orientations_report(series, (coords, sets), network, probabilities, domain, models, kents, reporting)
        outputs.text("OUTPUT_HTML", page)
    return Simulated(network, distances, model)


def _sets_for(table: KentTable, picks: Picks, job: Job) -> Sets:
    """The picks' sets, which must be the table's. Picks without any go to the likeliest of the table's."""
    if picks.sets is None:
        job.info("There is no SET_FIELD, so each pick is counted in the set of KENT_TABLE that fits it best.")
        fits = np.array([kent.log_density(picks.planes.poles) for kent in table.kents.values()])
        if table.proportions is not None:
            fits += np.log(np.maximum(table.proportions, 1e-300))[:, None]
        return Sets(np.array(list(table.kents))[fits.argmax(axis=0)], {code: str(code) for code in table.kents})
    if not picks.sets.names or set(picks.sets.names) - set(table.kents):
        raise InputError(
            f"KENT_TABLE has the sets {listed(table.kents, 20)}, and the picks have "
            f"{listed(picks.sets.names, 20) or 'none'}. Give the table a row for each set of the picks."
        )
    return replace(picks.sets, names={code: picks.sets.names.get(code, str(code)) for code in table.kents})


def _probabilities(picks: Picks, sets: Sets, models: list[Model], domain: Domain, runs: Runs, job: Job) -> Floats:
    samples = Samples(picks.rows.coords, sets.codes.astype(float), picks.rows.names, "set")
    job.info(
        f"Each probability is a share of {counted(runs.realizations, 'realization')}. A cell with several picks takes "
        "the set of one of them, drawn anew for each realization."
    )
    quiet = job.quiet()  # it would warn of picks that differ within a cell, which is usual
    # Picks crowd where fractures are dense or well seen, so their counts are no target for the volume's proportions.
    indicators = Indicators(list(sets.names), sets.proportions, models, leeway=1.0)
    found = class_probabilities(samples, domain, indicators, runs, quiet)
    for message in quiet.messages:
        if not message.is_warning:
            job.info(message.text)
    return found


def _log_result(series: dict[str, Planes], domain: Domain, job: Job) -> Distances:
    picked, simulated, *_ = series.values()
    job.info(f"Simulated {counted(len(simulated), 'fracture')}.")
    if (levels := domain.grid.levels) and (levels.vertical.is_depth or levels.vertical.scale != 1):
        job.info(f"The fractures' Z is an elevation in {domain.frame.unit}, negative below the datum.")
    found = {name: Distances.between(picked, planes) for name, planes in list(series.items())[1:]}
    for name, (azimuth, dip) in found.items():
        job.info(f"{name}: the KS distance from the picks is {azimuth:.3f} in dip direction, and {dip:.3f} in dip.")
    return next(iter(found.values()))
