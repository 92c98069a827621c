"""From what the user chose to a cokriging."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import InputError
from ...execution import Job
from ...spatial.samples import Samples
from ...variography.coregionalization import Coregionalization
from ..interface import Interpolator
from ..kriging import Kriging, TransformedKriging
from ..kriging.method import check_wells
from ..kriging_settings import KrigingSettings
from ..model_check import check_model
from ..transform_choice import ANAMORPHOSES, settle_transform
from .benefit import report_benefit
from .fit import fit_coregionalization
from .secondary import Secondary
from .surface import Cokriging, check_size


def settled_model(
    given: Coregionalization | None, primary: Samples, secondary: Secondary, job: Job
) -> Coregionalization:
    """The model that was given, checked against the samples, or else a fitted one. The log says what it gains."""
    fitting, judging = job.split(6, 1)
    model = given or fit_coregionalization(primary, secondary, fitting)
    if given:
        for own, samples in ((model.primary, primary), (model.secondary, secondary.samples)):
            for doubt in own.doubts(samples.dim):
                job.warn(doubt)
            check_model(Kriging(own), samples, fitting)
    report_benefit(primary, secondary, model, given is None, judging)
    return model


@dataclass(frozen=True)
class CokrigingSettings(KrigingSettings):
    """Ordinary kriging's settings, with a `joint` model in place of theirs. Without one it is fitted."""

    secondary: Secondary | None = None
    joint: Coregionalization | None = None

    def interpolator(self, samples: Samples, job: Job) -> tuple[Interpolator, str]:
        if self.secondary is None:
            raise InputError("Cokriging needs a secondary. Choose a SECONDARY_FIELD, or a SECONDARY_GRID.")
        check_size(self.search, len(samples), len(self.secondary.samples))
        check_wells(self.search, samples)
        self.clamp.check(samples, job)
        transform = ANAMORPHOSES.get(settle_transform(self.transform, samples, job, has_model=bool(self.joint)))
        if transform and self.joint:  # it refuses a model of the values as they were
            TransformedKriging(Kriging(self.joint.primary), transform).inner(transform(samples), job)
        model = settled_model(self.joint, transform(samples).samples if transform else samples, self.secondary, job)
        return Cokriging(model, self.secondary, self.search, transform), str(model)
