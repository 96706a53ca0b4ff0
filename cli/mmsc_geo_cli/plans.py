"""What ``assign`` and ``evaluate`` share: writing a plan and telling of it."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import mmsc_geo
from mmsc_geo.notes import counted
from mmsc_geo.settings.commands import Evaluate
from mmsc_geo.settings.groups import PlanOutput
from mmsc_geo.summary import Summary
from mmsc_geo_cli.flags import Call
from mmsc_geo_cli.outputs import checked_output

if TYPE_CHECKING:
    from mmsc_geo.plan import Plan


def make_plan(
    call: Call[PlanOutput], job: Callable[..., "Plan"], sites: Path, clients: Path, default_output: str
) -> None:
    from mmsc_geo.writing.plans import check_plan_output
    from mmsc_geo.writing.report import EXTENSIONS as REPORT_EXTENSIONS

    output, overwrite = Path(call.own.output or default_output), call.own.overwrite
    assert isinstance(call.settings, Evaluate)
    check_plan_output(output, call.settings, [sites, clients, *call.settings.input_files()], overwrite=overwrite)
    report = checked_output(call, call.own.report, REPORT_EXTENSIONS, sites, clients) if call.own.report else None
    plan = job(sites, clients, **call.keywords)
    call.terminal.progress("write", 0)
    written = plan.write(output, overwrite=overwrite)
    if report:
        written.append(mmsc_geo.report(plan, report, overwrite=overwrite))
    call.terminal.progress("write", 1)
    call.terminal.show(plan.summary, _describe(plan.summary), written)


def _describe(summary: Summary) -> Iterator[str]:
    rows = (
        ("Largest membership", "max_membership", ","),
        ("Mean membership", "mean_membership", ".2f"),
        ("Clients covered", "covered", ","),
        ("Sites on", "active_sites", ","),
    )
    yield (
        f"{counted(summary.sites, 'site')}, {counted(summary.clients, 'client')}. Membership is how many sites a "
        "client hears."
    )
    yield ""
    columns = {"before": summary.before, "after": summary}
    if summary.method is None and all(summary.before[key] == summary[key] for _, key, _ in rows):
        columns = {"now": summary}
    yield " " * 20 + "".join(f"{title:>11}" for title in columns)
    for title, key, form in rows:
        yield f"{title:<20}" + "".join(f"{figures[key]:>11{form}}" for figures in columns.values())
    yield ""
    yield from summary.findings()
