import base64
import getpass
import json
import zlib
from dataclasses import replace
from urllib.parse import parse_qs

import pytest

from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Batch, Store
from convrptw.tracking.ui_server import announcing, link
from convrptw.tracking.views import latest_pages, sweep_page

OURS = {"solver": "ts", "version": "0.1.0", "commit": "unknown"}


@pytest.fixture
def store(home):
    return Store(locate_store(home))


def opened(store, page):
    """The columns and the runs that the page shows."""
    experiment, key = page.split("/")[3], parse_qs(page.partition("?")[2])["viewStateShareKey"][0]
    tag = store.client.get_experiment(experiment).tags[f"mlflow.sharedViewState.{key}"]
    packed = json.loads(tag)["state"].removeprefix("deflate;")
    state = json.loads(zlib.decompress(base64.b64decode(packed)))
    runs = store.client.search_runs([experiment], state["searchFilter"])
    return state["selectedColumns"], {run.info.run_id for run in runs}


def test_a_sweep_s_page_has_just_its_runs_whatever_its_name(store):
    names = ["a'b", 'a"b', "a\\b", "a_b", "a%", "A_B", "a\\", "x' OR tags.sweep != '", '<i>"é" and']
    runs = {name: store.start_run("e", Batch(tags={"sweep": name})) for name in names}
    for name, run_id in runs.items():
        assert opened(store, sweep_page(store, store.experiment_id("e"), name))[1] == {run_id}
        assert [run.id for run in store.runs(sweep=name)] == [run_id]


def test_trials_and_other_programs_do_not_crowd_out_the_runs(store):
    solves = {store.start_run("e", Batch(tags=OURS, params={"seed": n, "a": 1})) for n in (0, 1)}
    tags = {"study": "s", "study_key": "k"}
    study = store.start_run("e", Batch(tags=OURS | tags | {"kind": "study"}, params={"a": 2}))
    trial = store.start_run("e", Batch(tags=tags | {"kind": "trial"}, params={"alpha": 3}))
    store.start_run("theirs", Batch())

    pages = latest_pages(store)
    columns, runs = opened(store, pages["Runs"])
    assert runs == {*solves, study}
    assert [column for column in columns if column.startswith("params")] == ["params.`seed`"]
    columns, runs = opened(store, pages["Latest study"])
    assert runs == {trial}
    assert {"metrics.`score`", "params.`alpha`"} <= set(columns)


def test_a_store_that_refuses_the_view_still_gets_a_filtered_link(store, caplog):
    page = sweep_page(store, "404", "a b")
    assert parse_qs(page.partition("?")[2])["searchFilter"] == ["tags.sweep = 'a b'"]
    assert "its view cannot be saved" in caplog.text


def test_a_link_names_the_port_of_the_running_server(store):
    with announcing(store.location, 1234):
        assert link(store.location, "/page") == "http://127.0.0.1:1234/page"
    assert "/page (first start: convrptw ui" in link(store.location, "/page")


def test_a_run_has_a_dataset_a_source_and_a_user(store, tiny):
    instance = replace(tiny, name="é" * 600)
    batch = Batch(dataset=instance, params={"instance.path": "https://me:secret@host/a"})
    run = store.client.get_run(store.start_run("e", batch))
    [used] = run.inputs.dataset_inputs
    assert used.dataset.digest == tiny.fingerprint
    assert used.dataset.source == '{"uri": "https://host/a"}'
    assert (run.info.user_id, run.data.tags["mlflow.source.name"]) == (
        getpass.getuser(),
        "convrptw",
    )
