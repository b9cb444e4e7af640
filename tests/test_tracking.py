"""Real processes and real servers, all our own and on loopback."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, suppress
from pathlib import Path

import pytest
from conftest import WORKBENCH, clean_environment, execute, free_port, power_law_rows, serving

import workbench

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these tests stop processes by POSIX signals")
FIT = ("fit", "wire-coil-friction", "--target", "f_darcy", "--json")
POINT = {"Re": 940.0, "p_d": 1.2, "e_d": 0.09}
QUIET = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}


def statuses():
    with suppress(sqlite3.Error), closing(sqlite3.connect("file:mlflow.db?mode=ro", uri=True)) as store:
        return [status for (status,) in store.execute("select status from runs")]
    return []


def test_two_fits_at_once_then_an_interrupted_one():
    started = [
        subprocess.Popen(
            [*WORKBENCH, *FIT, "--models", "power", "--out", name], env=clean_environment(), stdout=subprocess.PIPE
        )
        for name in "ab"
    ]
    assert all(json.loads(process.communicate()[0])["run_id"] for process in started)
    assert statuses() == ["FINISHED"] * 4
    before = {path: path.read_bytes() for path in Path("a").rglob("*") if path.is_file()}
    slow = subprocess.Popen(
        [*WORKBENCH, *FIT, "--trials", "1000", "--jobs", "1", "--out", "a"],
        env=clean_environment(),
        stderr=subprocess.PIPE,
    )
    while "RUNNING" not in statuses():
        assert slow.poll() is None
        time.sleep(0.1)
    time.sleep(0.5)
    slow.send_signal(signal.SIGTERM)
    assert b"Traceback" not in slow.communicate()[1] and slow.returncode
    assert sorted(statuses()) == ["FINISHED"] * 4 + ["KILLED"]
    assert before == {path: path.read_bytes() for path in Path("a").rglob("*") if path.is_file()}


def test_an_unreachable_server_costs_no_result():
    done = execute(
        *WORKBENCH, *FIT, "--models", "power", "--out", "fit", MLFLOW_TRACKING_URI=f"http://127.0.0.1:{free_port()}"
    )
    assert done.json["run_id"] is None and done.err.count("cannot be reached") == 1
    assert workbench.load("fit").predict(**POINT)["f_darcy"] > 0


def test_telemetry_is_off_by_default():
    probe = "import workbench.tracking.store, mlflow.telemetry.utils as u; print(u.is_telemetry_disabled())"
    assert execute(sys.executable, "-c", probe).out.strip() == "True"


def test_runs_hold_what_a_team_needs_and_ui_shows_them(command):
    from workbench.tracking.store import connect

    power_law_rows().rename(columns={"Nu": "gain (%) [x]"}).to_csv("rows.csv", index=False)
    options = "--models", "power,xgboost", "--trials", 3, "--seed", 7, "--jobs", 1, "--json"
    result = command("fit", "rows.csv", "--target", "gain (%) [x]", *options).json
    client, experiment = connect()
    children = {
        run.info.run_name: run
        for run in client.search_runs([experiment], f"tags.mlflow.parentRunId = '{result['run_id']}'")
    }
    assert {name: run.data.metrics["cv_mape"] for name, run in children.items()} == {
        row["model"]: row["cv_mape"] for row in result["leaderboard"]
    }
    trees = children["xgboost"]
    assert (trees.data.params["seed"], trees.data.params["data_digest"]) == ("7", result["data_digest"])
    assert len(client.get_metric_history(trees.info.run_id, "trial_error")) == 3
    assert {"report.html", "model.json", "repeat"} <= {item.path for item in client.list_artifacts(result["run_id"])}
    assert [run["run_id"] for run in command("runs", "--json").json] == [result["run_id"]]
    assert "cv_mape of power" in command("runs", result["run_id"][:8]).out
    assert command("predict", "models:/nothing@here", "Re=1").refused("nothing")
    port = free_port()
    with serving([*WORKBENCH, "ui", "--port", port], f"http://127.0.0.1:{port}/health"):
        assert (
            urllib.request.urlopen(f"http://127.0.0.1:{port}/api/2.0/mlflow/runs/get?run_id={result['run_id']}").status
            == 200
        )


def test_a_registered_model_on_a_team_server(command, monkeypatch):
    port, model_port, mlflow = free_port(), free_port(), [sys.executable, "-m", "mlflow"]
    uri, address = f"http://127.0.0.1:{port}", "models:/coil@champion"
    server = [
        *mlflow,
        "server",
        "--backend-store-uri",
        "sqlite:///team.db",
        "--host",
        "127.0.0.1",
        "--port",
        port,
        "--workers",
        1,
    ]
    with serving(server, f"{uri}/health", **QUIET):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        assert (
            command(*FIT, "--models", "power", "--out", "fit", "--register", "coil@champion").json["registered"]
            == address
        )
        expected = workbench.load("fit").predict(**POINT)
        assert command("predict", address, *(f"{k}={v}" for k, v in POINT.items()), "--json").json == [expected]
        assert command("export", address, "--format", "c", "--out", "model.c").status == 0
        serve = [
            *mlflow,
            "models",
            "serve",
            "-m",
            address,
            "--env-manager",
            "local",
            "-h",
            "127.0.0.1",
            "-p",
            model_port,
        ]
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        with serving(serve, f"http://127.0.0.1:{model_port}/ping", MLFLOW_TRACKING_URI=uri, PATH=path, **QUIET):
            body = json.dumps({"dataframe_records": [POINT]}).encode()
            request = urllib.request.Request(
                f"http://127.0.0.1:{model_port}/invocations", body, {"Content-Type": "application/json"}
            )
            assert json.load(urllib.request.urlopen(request))["predictions"] == [pytest.approx(expected)]
    assert not Path("mlflow.db").exists()


def test_a_dask_cluster_gives_identical_results():
    distributed = pytest.importorskip("distributed")
    options = {"data": power_law_rows(geometries=3), "target": "Nu", "trials": 2}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert (
            workbench.fit(**options, scheduler=cluster.scheduler_address).to_dict()
            == workbench.fit(**options).to_dict()
        )
        assert cluster.scheduler.n_tasks > 0
