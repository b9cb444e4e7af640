"""MLflow's registry of models: add a run's winner to it, and find the files of what is there."""

import json
import re

from mlflow import MlflowClient
from mlflow.entities import Run
from mlflow.exceptions import MlflowException

from ..physics import InputError
from .wording import DESCRIPTION_TAG

VERSIONS_TAG = "mlflow.modelVersions"  # MLflow's pages link a logged model to its versions by it
ABOUT_MODEL = (
    "A model of Tube Workbench. Each version describes its data and its error. "
    "To use one: `workbench predict models:/{name}@{alias} NAME=VALUE ...`"
)


def add_version(client: MlflowClient, run: Run, name: str, alias: str) -> None:
    """Move the alias to the run's version of the model, which is made if the run has none yet."""
    try:
        client.create_registered_model(name, description=ABOUT_MODEL.format(name=name, alias=alias))
    except MlflowException as error:
        if error.error_code not in ("RESOURCE_ALREADY_EXISTS", "ALREADY_EXISTS"):
            raise
    earlier = client.search_model_versions(f"name = '{name}' and run_id = '{run.info.run_id}'")
    version = max(int(found.version) for found in earlier) if earlier else _create_version(client, run, name)
    client.set_registered_model_alias(name, alias, str(version))


def _create_version(client: MlflowClient, run: Run, name: str) -> int:
    """As mlflow.register_model does, but that prints."""
    model_id = run.outputs.model_outputs[-1].model_id
    version = client.create_model_version(
        name,
        f"models:/{model_id}",
        run_id=run.info.run_id,
        model_id=model_id,
        description=run.data.tags.get(DESCRIPTION_TAG),
    ).version
    versions = json.loads(client.get_logged_model(model_id).tags.get(VERSIONS_TAG, "[]"))
    versions.append({"name": name, "version": version})
    client.set_logged_model_tags(model_id, {VERSIONS_TAG: json.dumps(versions)})
    return int(version)


def aliases_by_run(client: MlflowClient) -> dict[str, list[str]]:
    """For the id of each run that has any, its NAME@ALIAS."""
    found: dict[str, list[str]] = {}
    for model in client.search_registered_models():
        for alias, version in model.aliases.items():
            run_id = client.get_model_version(model.name, str(version)).run_id
            found.setdefault(run_id, []).append(f"{model.name}@{alias}")
    return found


def model_location(client: MlflowClient, address: str) -> str:
    """The folder of models:/NAME@ALIAS, models:/NAME/VERSION (or a stage, or latest) or models:/MODEL_ID."""
    parts = re.fullmatch(r"models:/([^/@]+)(?:@([^/@]+)|/([^/@]+))?/?", address)
    if not parts:
        raise InputError(f"{address} is not a model's address. Write models:/NAME@ALIAS or models:/NAME/VERSION.")
    name, alias, version = parts.groups()
    if alias:
        version = client.get_model_version_by_alias(name, alias).version
    elif version is None:
        return str(client.get_logged_model(name).artifact_location)
    elif not version.isdigit():
        stage = version.lower()
        latest = client.get_registered_model(name).latest_versions  # one for each stage
        numbers = [int(found.version) for found in latest if stage in ("latest", found.current_stage.lower())]
        if not numbers:
            raise InputError(f"The model {name} has no version '{version}'. Give its number, or NAME@ALIAS.")
        version = max(numbers)
    return str(client.get_model_version_download_uri(name, str(version)))
