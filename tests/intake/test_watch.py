import queue
import threading

import networkx as nx


def test_watch_waits_for_a_file_that_is_being_written(catalog, tmp_path):
    folder = tmp_path / "inbox"
    folder.mkdir()
    arrived, stop = queue.Queue(), threading.Event()
    settings = {"settle": 0.1, "jobs": 1, "stop": stop, "on_rows": lambda rows: arrived.put(rows.column("name"))}
    watcher = threading.Thread(target=catalog.watch, args=[folder], kwargs=settings)
    try:
        with (folder / "slow.txt").open("w") as slow:
            print("1 2\n2 3", file=slow, flush=True)
            (folder / "quick.txt").write_text("1 2\n2 3\n3 1\n")
            (folder / "download.txt.part").write_text("1 2\n")
            watcher.start()
            assert arrived.get(timeout=300) == ["quick"]
            assert catalog.list().column("name") == ["quick"]
            print("3 4\n4 5", file=slow)
        assert arrived.get(timeout=300) == ["slow"]
    finally:
        stop.set()
        watcher.join()
    assert catalog.list(columns="name, diameter").tuples == [("quick", 1), ("slow", 4)]


def test_a_watched_network_of_the_study_set_gets_measured_twins(catalog, tmp_path):
    (folder := tmp_path / "inbox").mkdir()
    nx.write_edgelist(nx.connected_watts_strogatz_graph(80, 4, 0.2, seed=1), folder / "town.txt", data=False)
    stop = threading.Event()
    catalog.watch(folder, settle=0, jobs=1, stop=stop, on_rows=lambda rows: stop.set())
    assert catalog.list("diameter > 0").column("name")[0] == "town"
    assert set(catalog.list("twin_of = 'town' AND diameter > 0").column("name")) == {"town-twin", "town-twin-size"}
