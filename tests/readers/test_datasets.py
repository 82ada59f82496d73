"""Downloads, against a server on loopback that hands out made-up readings."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import nbformat
import pooch
import pytest

from diapir import DiapirError
from diapir.readers import datasets
from diapir.shipped import NOTEBOOKS
from diapir.workbook.runner import run_chapter

CONTENT = "".join(f"{km} {-1 / (1 + (km - 4) ** 2):.3f}\n" for km in range(9)).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        self.send_response(503 if fault == "busy" else self.server.status)
        self.send_header("Content-Length", len(self.server.content))
        self.end_headers()
        content = self.server.content
        self.wfile.write({"broken": content[:20], "other": content[::-1]}.get(fault, content))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """The only data set that the library then knows is on this server."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.content = [], 200, CONTENT
        server.faults = []
        monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=lambda seconds: None))
        url, digest = f"http://127.0.0.1:{server.server_port}", hashlib.sha256(CONTENT).hexdigest()
        made_up = datasets.Dataset("gravity/made_up/line.xg", url, digest, "km", "nobody")
        monkeypatch.setattr(datasets, "DATASETS", {"made_up": made_up})
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
        monkeypatch.delenv("DIAPIR_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_data_set_is_downloaded_once_and_quietly(server, capfd):
    for _ in range(2):
        profile = datasets.load("made_up")
        assert (profile.length, profile.g.min(), profile.warnings) == (8000, -1, ())
    assert server.requests == ["/line.xg"]
    assert capfd.readouterr() == ("", "")


def test_a_damaged_cache_is_downloaded_again(server):
    datasets.fetch("made_up").write_bytes(b"damaged")
    assert datasets.fetch("made_up").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("status", "cause"), [(200, "not the published file"), (404, "answered 404")]
)
def test_a_failed_download_names_the_remedy_and_keeps_nothing(server, tmp_path, status, cause):
    server.status, server.content = status, b"something else"
    with pytest.raises(DiapirError, match=f"{cause}.*DIAPIR_DATA"):
        datasets.fetch("made_up")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        (["busy", "broken"], None),
        (["broken"] * 3, "the connection failed"),
        (["other"] * 3, "not the published file"),
    ],
)
def test_chapter_8_tries_a_download_three_times_and_keeps_no_bad_file(
    server, tmp_path, faults, cause
):
    notebook = nbformat.read(NOTEBOOKS / "08_your_data.ipynb", as_version=4)
    pointing = (
        "import pathlib, pooch\nfrom diapir.readers import datasets\n"
        f"pooch.os_cache = lambda name: pathlib.Path({str(tmp_path / 'cache')!r})\n"
        f"datasets.DATASETS = {{'made_up': datasets.{datasets.DATASETS['made_up']!r}}}"
    )
    notebook.cells.insert(2, nbformat.v4.new_code_cell(pointing))
    nbformat.write(notebook, path := tmp_path / "08_your_data.ipynb")
    server.faults = list(faults)
    given = {"dataset": "made_up", "only": "figure report", "output_dir": str(tmp_path / "out")}
    if cause:
        with pytest.raises(DiapirError, match=f"{cause}.*DIAPIR_DATA"):
            run_chapter(path, given, tmp_path / "executed")
    else:
        run_chapter(path, given, tmp_path / "executed")
    kept = [path.read_bytes() for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    assert len(server.requests) == 3 and kept == ([] if cause else [CONTENT])
    assert (tmp_path / "out" / "fig_report.png").exists() == (not cause)


def test_a_local_folder_is_checked_and_never_falls_back_on_the_network(
    server, tmp_path, monkeypatch
):
    monkeypatch.setenv("DIAPIR_DATA", str(tmp_path))
    with pytest.raises(DiapirError, match="DIAPIR_DATA is set, but"):
        datasets.fetch("made_up")
    path = tmp_path / "gravity/made_up/line.xg"
    path.parent.mkdir(parents=True)
    path.write_bytes(CONTENT + b"9 0\n")
    with pytest.raises(DiapirError, match="differs from the published file"):
        datasets.fetch("made_up")
    path.write_bytes(CONTENT)
    assert datasets.fetch("made_up") == path
    assert not server.requests


def test_the_pinned_checksums_are_those_of_the_real_files(third_party_data, monkeypatch):
    monkeypatch.setenv("DIAPIR_DATA", str(third_party_data))
    assert datasets.load("weardale").length == 52_000
    assert len(datasets.load("laguna_del_maule").g) == 191


def test_an_unknown_name_lists_the_known_ones(server):
    with pytest.raises(DiapirError, match="Did you mean 'made_up'"):
        datasets.load("madeup")
