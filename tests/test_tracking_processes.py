"""Tracking across processes: the writer beside a fit, kills, and a team's server."""

import json
import os
import re
import signal
import subprocess
import sys
import time
import urllib.parse
import urllib.request
from pathlib import Path

import pytest
from conftest import WORKBENCH, clean_environment, execute, free_port, power_law_rows, serving
from tracked import FIT, ON_ONE_WORKER, POINT, files_in, new_store, statuses, tracked_fit
from tracked import isolated as isolated

import workbench
from workbench import InputError
from workbench.api.history import start_ui
from workbench.tracking.background import WriterProcess, writer_process
from workbench.tracking.faults import TrackingWarning
from workbench.tracking.store import connect

# isort: split
# After our package, which turns MLflow's telemetry off.
import mlflow

pytestmark = [ON_ONE_WORKER, pytest.mark.skipif(os.name == "nt", reason="these tests stop processes by POSIX signals")]


def test_two_processes_create_one_store_and_each_may_be_killed(command):
    first, second = WriterProcess(), WriterProcess()
    token = writer_process.set(first)
    try:
        first.send("start", "first")
        second.send("start", "second")
        assert {first.wait(), second.wait()} == set(workbench.runs()["run_id"])
        assert statuses() == ["RUNNING", "RUNNING"]
        os.kill(second.pid, signal.SIGKILL)
        second.close()
        assert workbench.runs().set_index("name")["status"].to_dict() == {"first": "RUNNING", "second": "KILLED"}
        with pytest.raises(InputError, match="KILLED"):
            workbench.register("second", "dead@end")
        first.send("end", "FAILED")
        first.wait()

        # The one that is left serves a fit that it cannot record, and then one that it can.
        Path("mlartifacts").write_text("in the way")
        incomplete = workbench.fit(power_law_rows(), "Nu", models="power", track=True)
        assert "the run is incomplete" in incomplete.warnings[0] and statuses()[2:] == ["FAILED", "FAILED"]
        Path("mlartifacts").unlink()
        fitted = command(*FIT, "--models", "power", "--out", "fit", "--register", "coil@champion").json
        for address in (fitted["registered"], f"runs:/{fitted['run_id']}"):
            assert workbench.load(address).predict(**POINT) == workbench.load("fit").predict(**POINT)

        writer_process.set(second)
        with pytest.warns(TrackingWarning, match="has stopped"):
            assert workbench.fit(power_law_rows(), "Nu", models="power", track=True).run_id is None
        first.send("start", "its command dies")
    finally:
        writer_process.reset(token)
        first.close()
        second.close()
    assert statuses()[4:] == ["FINISHED", "FINISHED", "KILLED"]
    assert {path.name for path in Path().glob("*.lock")} <= {"mlflow.db.lock"}


def test_an_interrupted_command_is_marked_and_leaves_the_old_results():
    new_store()
    tracked_fit(out="a")
    before = files_in("a")
    words = [*WORKBENCH, *FIT, "--models", "xgboost", "--trials", "1000", "--out", "a"]
    with Path("log").open("w") as log:
        slow = subprocess.Popen(words, env=clean_environment(PYTHONPROFILEIMPORTTIME="1"), stderr=log)
    while "RUNNING" not in statuses():
        assert slow.poll() is None
        time.sleep(0.1)
    slow.send_signal(signal.SIGTERM)
    assert slow.wait() != 0 and statuses() == ["FINISHED", "FINISHED", "KILLED"]
    assert files_in("a") == before
    printed = Path("log").read_text()
    assert "Traceback" not in printed
    assert " numpy\n" in printed and " mlflow\n" not in printed  # only the second process waits for MLflow


def test_telemetry_is_off_before_mlflow_is_loaded():
    variable = mlflow.environment_variables.MLFLOW_DISABLE_TELEMETRY.name
    probe = f"import workbench.tracking, os, sys; print(os.environ['{variable}'], 'mlflow' in sys.modules)"
    assert execute(sys.executable, "-c", probe).out.split() == ["true", "False"]


def test_ui_shows_the_runs_and_serves_as_a_teams_server(command, monkeypatch):
    new_store()
    local = tracked_fit()
    port, address = free_port(), "models:/coil@champion"
    uri = f"http://127.0.0.1:{port}"
    with serving([*WORKBENCH, "ui", "--port", port], f"{uri}/health"):
        page = re.search(r"http\S+", Path("server.log").read_text())[0]
        assert page.startswith(f"{uri}/#/experiments/1/runs?workflowType=machine_learning&")
        (only_fits,) = urllib.parse.parse_qs(page.partition("?")[2])["searchFilter"]
        assert [run.info.run_id for run in connect()[0].search_runs(["1"], only_fits)] == [local.run_id]
        assert urllib.request.urlopen(f"{uri}/api/2.0/mlflow/runs/get?run_id={local.run_id}").status == 200
        assert command("ui", "--port", port).refused(str(port), "--port")
        Path("colleague").mkdir()
        monkeypatch.chdir("colleague")
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "team")
        fitted = command(*FIT, "--models", "power", "--out", "fit", "--register", "coil@champion").json
        assert fitted["registered"] == address
        expected = workbench.load("fit").predict(**POINT)
        assert command("predict", address, *(f"{k}={v}" for k, v in POINT.items()), "--json").json == [expected]
        assert workbench.load("runs:/fit").predict(**POINT) == expected
        assert command("export", address, "--format", "c", "--out", "model.c").status == 0
        # A run from another machine may still be going, unless it is too old for that.
        client, experiment = connect()
        for hours in (1, 30):
            started = int(1000 * (time.time() - 3600 * hours))
            client.create_run(experiment, start_time=started, tags={"workbench.version": "0.1.0"})
        assert list(workbench.runs()["status"]) == ["FINISHED", "RUNNING", "KILLED"]
        assert workbench.ui() == uri
        with start_ui() as server:
            assert f"/#/experiments/{experiment}/runs/{fitted['run_id']}?" in server.run_url("fit")
    assert not Path("mlflow.db").exists()


def test_mlflow_serves_a_registered_model(command):
    new_store()
    address = command(*FIT, "--models", "power", "--out", "fit", "--register", "coil@champion").json["registered"]
    port = free_port()
    serve = [sys.executable, "-m", "mlflow", "models", "serve", "-m", address, "--env-manager", "local"]
    variables = {
        "MLFLOW_TRACKING_URI": "sqlite:///mlflow.db",
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    with serving([*serve, "-h", "127.0.0.1", "-p", port], f"http://127.0.0.1:{port}/ping", **variables):
        body = json.dumps({"dataframe_records": [POINT]}).encode()
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(f"http://127.0.0.1:{port}/invocations", body, headers)
        answers = json.load(urllib.request.urlopen(request))["predictions"]
    assert answers == [pytest.approx(workbench.load("fit").predict(**POINT))]


def test_a_dask_cluster_gives_identical_results():
    distributed = pytest.importorskip("distributed")
    options = {"data": power_law_rows(geometries=3), "target": "Nu", "models": "power,gp,xgboost", "trials": 1}
    # The workers are threads, which start at once, but each task and result still goes through TCP.
    where = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster:
        on_cluster = workbench.fit(**options, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert on_cluster.to_dict() == workbench.fit(**options).to_dict()
