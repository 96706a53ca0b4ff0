"""From an outcome to a Plan."""

from mmsc_geo.plan import Plan
from mmsc_geo.planning import layers
from mmsc_geo.planning.maps import draw_maps
from mmsc_geo.planning.outcome import Outcome
from mmsc_geo.planning.study import Study
from mmsc_geo.record import Record
from mmsc_geo.settings.commands import Evaluate


def assemble(study: Study, outcome: Outcome, settings: Evaluate) -> Plan:
    with study.stopwatch.timing("write"):
        sites, clients = layers.sites_layer(study, outcome), layers.clients_layer(study, outcome)
        reason = outcome.decision.reason if outcome.decision else None
        bottleneck = layers.bottleneck_layer(study, outcome, reason, clients) if reason else None
        lines = layers.lines_layer(study, outcome, sites, clients) if settings.lines else None
        maps = draw_maps(study, outcome, settings, sites)
    summary = outcome.summary(study)
    inputs = {kind: str(path) if path else None for kind, path in study.sources.items()}
    record = Record("assign" if outcome.decision else "evaluate", inputs, settings.stored(), {})
    return Plan(
        sites,
        clients,
        maps.footprints,
        bottleneck,
        lines,
        summary,
        maps.rasters,
        _record=record,
        _inputs=study.input_files(),
    )
