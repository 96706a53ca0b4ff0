"""One network, read and placed on its terrain: where every command on sites and clients begins."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from mmsc_geo.arrays import Floats, Ints
from mmsc_geo.ladder import Ladder, hear_budget_db
from mmsc_geo.links import Links
from mmsc_geo.network import Clients, Sites
from mmsc_geo.notes import Notes, listed
from mmsc_geo.radio.coverage import Tracer
from mmsc_geo.radio.scene import Spots
from mmsc_geo.radio.siting import stand_sites
from mmsc_geo.radio.terrain.landscape import Landscape
from mmsc_geo.radio.validity import check_validity
from mmsc_geo.reading import roles
from mmsc_geo.reading.losses import read_losses
from mmsc_geo.reading.network import Network, read_network
from mmsc_geo.reading.obstructions import read_buildings, read_class_heights
from mmsc_geo.reception import Reception, receive
from mmsc_geo.settings.commands import Coverage, Linked, Source


class Stopwatch:
    def __init__(self) -> None:
        self.seconds = dict.fromkeys(("read", "coverage", "solve", "write"), 0.0)

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[stage] = round(self.seconds[stage] + time.perf_counter() - start, 3)


@dataclass(frozen=True)
class Study:
    settings: Coverage
    network: Network
    ladder: Ladder
    tracer: Tracer | None
    """None where ``--losses`` replaces the model."""
    sources: dict[str, Path | None]
    notes: Notes
    stopwatch: Stopwatch

    @classmethod
    def open(
        cls,
        sites: Source,
        clients: Source,
        settings: Coverage,
        client_roles: dict[str, roles.Role] = roles.CLIENTS,
    ) -> Self:
        notes, stopwatch, tracer = Notes(), Stopwatch(), None
        with stopwatch.timing("read"):
            network = read_network(sites, clients, settings, notes, client_roles)
            if not (isinstance(settings, Linked) and settings.losses):
                check_validity(settings, network.sites, network.clients, notes)
                obstructions = read_buildings(settings, notes), read_class_heights(settings, notes)
                tracer = Tracer(settings, Landscape.open(settings, network.sites, notes, *obstructions))
                network = replace(network, sites=stand_sites(network.sites, tracer.landscape, settings, notes))
        notes.assumptions[:0] = _model_in_words(settings, tracer)
        given = {"sites": sites, "clients": clients}
        sources = {
            kind: Path(each).resolve() if isinstance(each, str | os.PathLike) else None for kind, each in given.items()
        }
        return cls(settings, network, Ladder.of(network.sites, settings), tracer, sources, notes, stopwatch)

    @property
    def sites(self) -> Sites:
        return self.network.sites

    @property
    def clients(self) -> Clients:
        return self.network.clients

    @property
    def spots(self) -> Spots:
        return Spots(self.clients.lonlat, self.clients.height_m, self.clients.indoor_db)

    def input_files(self) -> tuple[Path, ...]:
        return *filter(None, self.sources.values()), *self.settings.input_files()

    def links(self) -> Links:
        """Every pair that can be heard at the site's top level, today's power or its planned one."""
        loudest_dbm = np.fmax.reduce([self.ladder.top_dbm, self.ladder.before_dbm, self.sites.planned_dbm])
        budget_db = hear_budget_db(loudest_dbm, self.settings)
        with self.stopwatch.timing("coverage"):
            if self.tracer:
                return self.tracer.links(self.sites, self.spots, budget_db, self.notes, self.settings.progress)
            assert isinstance(self.settings, Linked)
            return read_losses(self.settings, self.network, budget_db, self.notes)

    def bands(self) -> Ints:
        """By site. Several bands are never handled in silence."""
        assert isinstance(self.settings, Linked)
        freq_mhz, band = np.unique(self.sites.freq_mhz, return_inverse=True)
        apart = self.settings.bands == "separate"
        if len(freq_mhz) > 1:
            rule = (
                "Only sites on the same frequency interfere: any band may cover a client, and its membership is the "
                "count on its most crowded band. Use --sites-where to plan one band, or --bands together to count all."
                if apart
                else "They are counted together, as --bands together asks."
            )
            self.notes.warn(
                f"The sites use {len(freq_mhz)} frequencies ({listed(f'{f:g}' for f in freq_mhz)} MHz). {rule}"
            )
        return band * apart

    def receive(self, links: Links, power_dbm: Floats) -> Reception:
        assert isinstance(self.settings, Linked)
        voice = self.sites.mast if self.settings.sectors == "merged" else np.arange(len(self.sites))
        return receive(links, power_dbm, self.settings, self.bands(), voice)


def _model_in_words(settings: Coverage, tracer: Tracer | None) -> list[str]:
    if settings.is_disk:
        levels = f"Radii of {listed(f'{radius:g}' for radius in settings.radii_m or ())} m."
    else:
        steps = listed(f"{level:g}" for level in settings.levels_dbm)
        levels = f"Levels of {steps} dBm EIRP; a client needs {settings.threshold_dbm:g} dBm."
    if settings.interference_margin_db:
        levels += f" Sites count as heard down to {settings.interference_margin_db:g} dB below that."
    if tracer is None:
        return [
            "Losses come from --losses, as they are; no model, terrain, antenna or wall is added.",
            levels,
        ]
    model = f"hata ({settings.environment})" if settings.model == "hata" else settings.model
    ground = f"terrain at {tracer.landscape.cell_m:.0f} m" if settings.dem else "flat ground (no --dem)"
    if tracer.landscape.obstructions:
        ground += " with obstructions"
    words = f"Model {model} over {ground}, out to {settings.max_range_m / 1000:g} km."
    if settings.loss_offset_db or settings.loss_slope_db:
        words += f" Calibrated by {settings.loss_offset_db:+g} dB and {settings.loss_slope_db:+g} dB a decade."
    if settings.indoor_loss_db:
        words += f" Walls cost {settings.indoor_loss_db:g} dB."
    return [words, levels]
