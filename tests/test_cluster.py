"""A real Dask cluster on loopback: a scheduler and two worker processes."""

import socket
import subprocess
import sys

import pytest

import mmsc_geo

distributed = pytest.importorskip("distributed")

ON_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture
def cluster(tmp_path):
    with distributed.LocalCluster(n_workers=0, **ON_LOOPBACK) as scheduler:
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", "1", "--no-nanny"]
        local = [
            "--no-dashboard",
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
            "--local-directory",
            tmp_path,
        ]
        workers = [subprocess.Popen([*command, *local]) for _ in range(2)]
        try:
            with distributed.Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            yield address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_local_links_even_when_a_worker_is_killed(cluster, sample, monkeypatch):
    address, workers = cluster
    monkeypatch.setattr("mmsc_geo.radio.coverage._TILE_CLIENTS", 60)

    def links(**options):
        return mmsc_geo.coverage(
            sample / "sites.gpkg", sample / "clients.gpkg", dem=sample / "dem.tif", **options
        ).links

    def kill_midway(stage, done):
        if stage == "coverage" and 0.3 < done < 0.7:
            workers[0].kill()

    local = links()
    monkeypatch.setattr("mmsc_geo.radio.coverage.on_threads", None)
    assert len(local) > 5000
    assert links(scheduler=address).equals(local)
    assert links(scheduler=address, progress=kill_midway).equals(local)
    assert workers[0].wait(timeout=10) < 0


def test_a_scheduler_that_does_not_answer_or_has_no_worker(sample, monkeypatch):
    monkeypatch.setattr("mmsc_geo.radio.cluster._PATIENCE_S", 2)
    files = sample / "sites.gpkg", sample / "clients.gpkg"
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(mmsc_geo.InputError, match="does not answer"):
            mmsc_geo.coverage(*files, scheduler=f"tcp://127.0.0.1:{unheard.getsockname()[1]}")
    with (
        distributed.LocalCluster(n_workers=0, **ON_LOOPBACK) as empty,
        pytest.raises(mmsc_geo.InputError, match="has no worker"),
    ):
        mmsc_geo.coverage(*files, scheduler=empty.scheduler_address)
