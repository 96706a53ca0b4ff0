"""The layers of a plan for powers that are given."""

import numpy as np

from mmsc_geo.plan import Plan
from mmsc_geo.planning.assembly import assemble
from mmsc_geo.planning.maps import check_maps
from mmsc_geo.planning.outcome import Outcome
from mmsc_geo.planning.study import Study
from mmsc_geo.settings import groups
from mmsc_geo.settings.commands import Evaluate, Source, network_keywords_of
from mmsc_geo.settings.option import flag_name


@network_keywords_of(Evaluate)
def evaluate(sites: Source, clients: Source, settings: Evaluate) -> Plan:
    """Count coverage and membership at today's powers, or at those of a plan's ``sites`` layer."""
    study = Study.open(sites, clients, settings)
    check_maps(study, settings)
    planned_dbm = study.sites.planned_dbm
    is_plan = not np.isnan(planned_dbm).all()
    if is_plan:
        study.notes.assume(f"{study.sites.source} is a plan: its own powers are evaluated, and an empty one is off.")
        _warn_of_other_settings(study)
    outcome = Outcome.of_powers(study, study.links(), planned_dbm if is_plan else study.ladder.before_dbm)
    return assemble(study, outcome, settings)


def _warn_of_other_settings(study: Study) -> None:
    origin = study.network.origin
    if origin.record is None:
        return
    then, now = origin.record.settings, study.settings.stored()
    keys = (flag_name(name) for group in (groups.Radio, groups.Counting) for name in group.options())
    if changed := [f"--{key}" for key in keys if then.get(key) != now.get(key) and key != "scheduler"]:
        study.notes.warn(
            f"{study.sites.source} was made with another {', '.join(changed)}. "
            f"To evaluate it as it was made, pass --config {origin.record_file}."
        )
