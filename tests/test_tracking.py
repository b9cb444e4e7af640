"""What a run holds, the history from Python, and the caller's own use of MLflow."""

import html
import json
import logging
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
import xgboost
from conftest import free_port, power_law_rows
from hypothesis import given
from hypothesis import strategies as st
from tracked import FIT, ON_ONE_WORKER, POINT, new_store, statuses, tracked_fit
from tracked import isolated as isolated

import workbench
from workbench import InputError
from workbench.tracking.autologging import without_autologging
from workbench.tracking.describing import with_safe_keys
from workbench.tracking.store import connect
from workbench.tracking.wording import as_text, without_relative_links

# isort: split
# After our package, which turns MLflow's telemetry off.
import mlflow
from mlflow.pyfunc import scoring_server
from mlflow.utils.validation import _validate_metric_name

pytestmark = ON_ONE_WORKER


def test_runs_hold_what_a_team_needs(command):
    new_store()
    power_law_rows(geometries=3).rename(columns={"Nu": "gain (%) [x]"}).to_csv("rows.csv", index=False)
    options = "--models", "power,xgboost", "--trials", 2, "--seed", 7, "--jobs", 1, "--json"
    result = command("fit", "rows.csv", "--target", "gain (%) [x]", *options).json
    client, experiment = connect()
    found = client.search_runs([experiment], f"tags.mlflow.parentRunId = '{result['run_id']}'")
    children = {run.info.run_name: run for run in found}
    scores = {row["model"]: row["cv_mape"] for row in result["leaderboard"]}
    assert {name: run.data.metrics["cv_mape"] for name, run in children.items()} == scores
    trees = children["xgboost"]
    assert (trees.data.params["seed"], trees.data.params["data_digest"]) == ("7", result["data_digest"])
    errors, best, depths = (
        [point.value for point in client.get_metric_history(trees.info.run_id, f"trial_{key}")]
        for key in ("error", "best_error", "max_depth")
    )
    assert len(errors) == len(depths) == 2 and best == [errors[0], min(errors)]
    about = client.get_run(result["run_id"]).data.tags["mlflow.note.content"]
    assert "`cv_mape` is the mean absolute error" in about and "child runs: xgboost" in about and "[x]" not in about
    assert "Optuna tried 2 settings" in trees.data.tags["mlflow.note.content"]
    assert client.get_experiment(experiment).tags["mlflow.experimentKind"] == "custom_model_development"
    assert {"report.html", "model.json", "repeat"} <= {item.path for item in client.list_artifacts(result["run_id"])}
    (data,) = client.get_run(result["run_id"]).inputs.dataset_inputs
    assert (data.dataset.name, data.dataset.digest) == ("rows.csv", result["data_digest"])
    assert Path(mlflow.data.get_source(data).load()).samefile("rows.csv")
    assert [run["run_id"] for run in command("runs", "--json").json] == [result["run_id"]]
    assert "cv_mape of power" in command("runs", result["run_id"][:8]).out
    assert command("predict", "models:/nothing@here", "Re=1").refused("nothing")


@given(st.lists(st.lists(st.sampled_from("aΔθ%([./_ "), max_size=4)))
def test_every_value_gets_a_key_of_its_own_that_mlflow_takes(names):
    values = {f"constant {''.join(letters)}": number for number, letters in enumerate(names)}
    safe = with_safe_keys(values)
    assert list(safe.values()) == list(values.values())
    for key in safe:
        _validate_metric_name(key)


def test_a_folder_holds_the_store_and_fits_of_one_name_are_told_apart(command, monkeypatch):
    new_store("rig/mlflow.db")
    first = tracked_fit(folder="rig")
    second = workbench.fit(power_law_rows(geometries=4), "Nu", models="power", track=True, folder="rig")
    listed = workbench.runs(folder="rig")
    assert list(listed["label"]) == ["table-Nu#2", "table-Nu"] and set(listed["name"]) == {"table-Nu"}
    assert list(workbench.runs("table-Nu", "table-Nu#2", folder="rig")["run_id"]) == [second.run_id] * 2
    client, experiment = connect("rig")
    assert {model.name for model in client.search_logged_models([experiment])} == set(listed["label"])
    address = workbench.register(first.run_id, "nu", folder="rig")
    assert workbench.load(address, folder="rig").predict(Re=1e4, p_d=1) == first.predict(Re=1e4, p_d=1)
    assert workbench.runs().empty and command("ui").refused("no runs") and list(Path().iterdir()) == [Path("rig")]

    monkeypatch.chdir("rig")
    compared = command("runs", first.run_id, second.run_id)
    assert (
        "come from different rows" in compared.err and f"workbench score DATA runs:/{first.run_id[:8]}" in compared.err
    )
    assert "different rows" in command("runs", first.run_id, second.run_id, "--json").json[0]["warnings"][0]
    mlflow.set_tracking_uri(f"sqlite:///{Path('mlflow.db').resolve()}")
    served = mlflow.pyfunc.load_model(f"runs:/{second.run_id}/model")  # whatever the model is called
    assert served.predict({"Re": 1e4, "p_d": 1})["Nu"][0] == second.predict(Re=1e4, p_d=1)["Nu"]


@given(st.text(alphabet="a1 \n<>&*_`[]()!#|\\:/@"))
def test_a_users_text_is_neither_markdown_nor_html_in_a_description(text):
    assert html.unescape(as_text(text)) == " ".join(text.split())
    assert not re.search(r"[<>*_`\[\]!#|\\@]|:/", re.sub(r"&#\d+;", " ", as_text(text)))


def test_a_stored_page_keeps_only_the_links_that_work_in_mlflows_pane():
    kept = b'<a href="#worked">below</a> <a href="https://doi.org/10.1/x">the paper</a> '
    page = without_relative_links(kept + b'<a class="button" href="explorer.html#Re=5" target="_blank">Try\nit</a>')
    assert page == kept + b"<span>Try\nit (explorer.html, in the run's list of files)</span>"


def test_an_mlflow_without_the_private_names_that_we_use_still_records(monkeypatch):
    monkeypatch.delattr(mlflow.utils.autologging_utils, "disable_autologging")
    monkeypatch.delattr(mlflow.tracking.fluent, "_active_experiment_id")
    monkeypatch.setattr("workbench.tracking.store.import_module", lambda name: object())
    with without_autologging():
        assert connect()[0].get_experiment_by_name("workbench") and Path("mlflow.db").is_file()


def test_the_history_from_python(capsys):
    new_store()
    columns = list(workbench.runs().columns)
    result, other = tracked_fit(out="mine"), tracked_fit(seed=5)
    listed = workbench.runs()
    assert list(listed.columns) == columns and list(listed["run_id"]) == [other.run_id, result.run_id]
    (row,) = workbench.runs("mine").itertuples()
    assert (row.run_id, row.cv_mape, row.leaderboard[0]["model"]) == (result.run_id, result.cv_mape, "power")
    compared = workbench.compare("mine", other.run_id[:12])
    assert compared.loc["cv_mape of power"].to_dict() == {result.run_id: result.cv_mape, other.run_id: other.cv_mape}
    assert list(compared.loc["seed"]) == ["0", "5"] and "target" not in compared.index
    assert compared.attrs["warnings"] == [] and list(compared.loc["scores comparable"]) == ["yes", "yes"]
    assert workbench.register("mine", "nu@best") == "models:/nu@best"
    workbench.register("mine", "nu@best"), workbench.register("mine", "nu")
    (version,) = connect()[0].search_model_versions()
    assert "left-out rows" in version.description and set(workbench.runs("mine").registered[0]) == {
        "nu@best",
        "nu@champion",
    }
    for address in ("models:/nu@best", "models:/nu/1", "models:/nu/latest", "runs:/mine", f"runs:/{row.run_id}/model"):
        assert workbench.load(address).predict(Re=1e4, p_d=1) == result.predict(Re=1e4, p_d=1)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: workbench.runs("other"), "No runs match 'other'"),
        (lambda: workbench.runs(""), "name or the start of its id"),
        (lambda: workbench.runs("0" * 32), "not found"),
        (lambda: workbench.runs(limit=0), "limit"),
        (lambda: workbench.compare(), "Name the runs"),
        (lambda: workbench.register(None, "nu@best"), "not None"),
        (lambda: workbench.register("mine", "nu@latest"), "NAME@ALIAS"),
        (lambda: workbench.ui(port=70000), "port"),
        (lambda: workbench.ui(free_port(), folder="elsewhere"), "no runs at .*elsewhere"),
        (lambda: workbench.load("models:/a/b/c"), "NAME@ALIAS"),
    ],
)
def test_a_bad_question_to_the_history_is_refused(call, cause):
    new_store()
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    "error, status", [(KeyboardInterrupt, "KILLED"), (workbench.Cancelled, "KILLED"), (InputError, "FAILED")]
)
def test_a_fit_that_stops_leaves_a_run_that_says_so(error, status, monkeypatch):
    def stop(*_):
        raise error

    new_store()
    monkeypatch.setattr("workbench.api.studies.run_fit", stop)
    with pytest.raises(error):
        tracked_fit()
    assert statuses() == [status] and not list(Path().glob("*.lock"))


def test_a_record_that_fails_halfway_costs_no_result(command):
    new_store()
    Path("mlartifacts").write_text("in the way")
    done = command(*FIT, "--models", "power", "--out", "fit", "--register", "coil@champion")
    assert done.json["registered"] is None and "the run is incomplete" in done.err
    assert statuses() == ["FAILED", "FAILED"] and workbench.load("fit").predict(**POINT)["f_darcy"] > 0


def callers_state():
    active, last = mlflow.active_run(), mlflow.last_active_run()
    return {
        "environment": dict(os.environ),
        "stores": (mlflow.get_tracking_uri(), mlflow.get_registry_uri()),
        "experiment": mlflow.tracking.fluent._get_experiment_id(),
        "model": mlflow.get_active_model_id(),
        "runs": [run and run.info.run_id for run in (active, last)],
        "logging": (logging.getLogger("mlflow").level, list(logging.getLogger().handlers)),
        "path": list(sys.path),
    }


def test_the_callers_store_experiment_and_run_are_used_and_left_as_they_were():
    new_store("theirs.db")
    mlflow.set_tracking_uri(f"sqlite:///{Path('theirs.db').resolve()}")
    experiment = mlflow.set_experiment("mine").experiment_id
    before = callers_state()
    alone = tracked_fit()
    assert callers_state() == before
    with mlflow.start_run() as theirs, mlflow.set_active_model(name="theirs") as their_model:
        before = callers_state()
        nested = tracked_fit()
        assert callers_state() == before
        assert mlflow.get_run(theirs.info.run_id).data.params == {}
        assert not mlflow.get_logged_model(their_model.model_id).metrics
    for result in (alone, nested):
        run = mlflow.get_run(result.run_id)
        assert (run.info.experiment_id, run.info.status, len(run.outputs.model_outputs)) == (experiment, "FINISHED", 1)
    assert run.data.tags["mlflow.parentRunId"] == theirs.info.run_id
    assert list(workbench.runs()["experiment"]) == ["mine", "mine"] and not Path("mlflow.db").exists()


def test_fits_in_threads_leave_the_callers_state_as_it_was():
    new_store()
    before = dict(os.environ)
    with ThreadPoolExecutor(3) as threads:
        run_ids = set(threads.map(lambda seed: tracked_fit(seed=seed).run_id, range(3)))
    assert dict(os.environ) == before and set(workbench.runs()["run_id"]) == run_ids


def test_the_callers_autologging_does_not_record_each_fold():
    new_store()
    mlflow.set_tracking_uri(f"sqlite:///{Path('mlflow.db').resolve()}")
    mlflow.set_experiment("mine")
    mlflow.xgboost.autolog(log_models=False, log_datasets=False, importance_types=[], silent=True)
    try:
        workbench.fit(power_law_rows(geometries=3), "Nu", models="xgboost", trials=0)
        assert statuses() == []
        xgboost.train({"nthread": 1}, xgboost.DMatrix([[1.0], [2.0]], [1.0, 2.0]), num_boost_round=1)
        assert statuses() == ["FINISHED"]
    finally:
        mlflow.xgboost.autolog(disable=True)


def test_the_served_model_has_an_example_and_takes_any_form_of_request(command, monkeypatch):
    new_store()
    assert command(*FIT, "--models", "power", "--out", "fit", "--register", "coil@champion").status == 0
    (folder,) = Path("mlartifacts/models").glob("*/artifacts")
    served, ours = mlflow.pyfunc.load_model(str(folder)), workbench.load("fit")

    def answers(request):
        reply = scoring_server.invocations(request, "application/json", served, served.metadata.get_input_schema())
        return json.loads(reply.response, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))["predictions"]

    def answer(request):
        return answers(request)[0]["f_darcy"]

    example = served.input_example.to_dict("records")[0]
    assert answer((folder / "serving_input_example.json").read_text()) == ours.predict(**example)["f_darcy"]
    expected = pytest.approx(ours.predict(**POINT)["f_darcy"])
    for row in (POINT | {"Re": 940}, POINT | {"label": "A"}, {"Re": 940, "d": "7mm", "p": "8.4mm", "e": "0.63mm"}):
        assert answer(json.dumps({"dataframe_records": [row]})) == expected
        assert answer(json.dumps({"inputs": row})) == expected
    good, *bad = answers(json.dumps({"dataframe_records": [POINT, POINT | {"Re": -1}, POINT | {"Re": None}]}))
    assert good["f_darcy"] == expected and all(row["f_darcy"] is row["support"] is None for row in bad)
    assert "greater than zero" in bad[0]["note"] and "missing" in bad[1]["note"]
    assert list(served.predict(pd.DataFrame([POINT], index=[7])).index) == [7]
