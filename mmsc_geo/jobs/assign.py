"""The main job."""

from mmsc_geo.plan import Plan
from mmsc_geo.planning.assembly import assemble
from mmsc_geo.planning.deciding import decide
from mmsc_geo.planning.demands import Limits
from mmsc_geo.planning.maps import check_maps
from mmsc_geo.planning.outcome import Outcome
from mmsc_geo.planning.study import Study
from mmsc_geo.settings.commands import Assign, Source, network_keywords_of


@network_keywords_of(Assign)
def assign(sites: Source, clients: Source, settings: Assign) -> Plan:
    """Give each site a level so that all clients in reach are covered with the least overlap.

    ``sites`` and ``clients`` are paths or GeoDataFrames. The keywords are the flags of
    ``mmsc-geo assign``, with their units: ``--threshold`` is ``threshold_dbm``.

    >>> import pandas as pd
    >>> sites = pd.DataFrame({"lon": [0.10, 0.11, 0.12], "lat": 52.0})
    >>> clients = pd.DataFrame({"lon": [0.101, 0.119], "lat": 52.0})
    >>> summary = assign(sites, clients, footprints=False).summary
    >>> summary.before.max_membership, summary.max_membership, summary.optimal
    (3, 1, True)
    """
    study = Study.open(sites, clients, settings)
    check_maps(study, settings)
    limits = Limits.of(study, settings.keep_on)
    links = study.links()
    with study.stopwatch.timing("solve"):
        decision = decide(study, links, limits, settings)
    outcome = Outcome.of_decision(study, links, decision)
    del links  # The largest thing in memory, and the layers are the next largest.
    return assemble(study, outcome, settings)
