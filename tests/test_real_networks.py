"""Real networks, against figures from an independent prototype. They skip without MMSC_GEO_DATA."""

import pytest

import mmsc_geo


@pytest.fixture
def wales(data):
    files = {name: data / "wales" / f"{name}.csv" for name in ("sites", "clients")}
    return files | {"dem": data / "wales/dem.tif", "sites_crs": 27700, "clients_crs": 27700, "footprints": False}


def test_wales(wales):
    summary = mmsc_geo.assign(**wales).summary
    assert (summary.before.max_membership, summary.max_membership, summary.optimal) == (49, 7, True)
    assert summary.covered == pytest.approx(22_318, abs=5)
    assert summary.mean_membership < 2.065


def test_wales_without_its_hardest_percent(wales):
    summary = mmsc_geo.assign(**wales, min_coverage=99).summary
    assert summary.max_membership <= 3
    assert summary.covered >= 0.99 * (summary.covered + summary.dropped)


def test_nice(data):
    summary = mmsc_geo.assign(
        data / "nice/sites.csv",
        data / "nice/clients.csv",
        dem=data / "nice/N43E007.hgt",
        sites_crs=2154,
        sites_where="Operateur = 20801",
        clients_where="lon < 7.53",
        footprints=False,
    ).summary
    assert (summary.covered, summary.clients, summary.max_membership, summary.optimal) == (855, 1011, 5, True)
    assert summary.mean_membership <= 1.46
    assert any("voids" in warning for warning in summary.warnings)
