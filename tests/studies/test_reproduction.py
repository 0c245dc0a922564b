import networkx as nx
import pytest
from scipy.stats import spearmanr

from extval_db.intake import generate
from extval_db.measures.registry import builtin_measures, named, paper_measures
from extval_db.models import grids, preset
from extval_db.runner import run
from extval_db.runner.settings import Settings
from extval_db.studies import estimators
from extval_db.studies.describing.study_file import StudyFile
from extval_db.studies.starter import starter_files


def test_reproduce_measures_what_the_paper_did_and_resumes(catalog, monkeypatch):
    monkeypatch.setattr(grids, "preset", lambda *given: preset(*given)[::12])
    catalog.ingest([file.path for file in starter_files() if file.path.stat().st_size < 8000])
    page = catalog.reproduce(n=300, seeds=1, jobs=1).read_text(encoding="utf-8")
    words = page.partition("<script")[0]
    assert f"{len(catalog.list('in_study'))} real networks in the study set" in words
    assert "data-chart" in words.partition('id="metric-coloring_exponent"')[2].partition("</article>")[0]
    assert set(catalog.list().column("assortativity")) == {None}
    assert not catalog.list("coloring_exponent IS NULL OR locality IS NULL")
    assert {row["target_degree"] for row in catalog.list("diameter IS NOT NULL")} == {10, None}
    finished = catalog.sql("FROM results")
    catalog.reproduce(n=300, seeds=1, jobs=1)
    assert catalog.sql("FROM results") == finished

    few_cliques = catalog.list("in_study AND maximal_cliques <= m")
    claims = {row["claim"]: row["here"] for row in catalog.sql("claims-correlations")}
    direct = spearmanr(few_cliques.column("cliques_relative"), few_cliques.column("degeneracy")).statistic
    assert float(claims["cliques and degeneracy, at most m cliques"]) == pytest.approx(direct, abs=0.005)
    kernels = catalog.list("in_study").column("vc_kernel_relative")
    assert catalog.sql("claims-dominance")[0]["here"] == f"{sum(one < 0.05 for one in kernels) / len(kernels):.1%}"


def test_the_settings_of_reproduce_reach_every_kind_of_job(single, monkeypatch):
    given = {}

    def note_settings(store, jobs, save, settings, *_, **__):
        given.update({type(job).__name__: settings for job in jobs})

    for module in (generate, run, estimators):
        monkeypatch.setattr(module, "run_jobs", note_settings)
    monkeypatch.setattr(grids, "preset", lambda *chosen: preset(*chosen)[:1])
    monkeypatch.setattr(type(single), "report", lambda store, path: path)
    single.add(nx.barabasi_albert_graph(200, 2, seed=1), "escorts")
    single.reproduce(n=300, seeds=1, jobs=3, timeout=77)
    assert given == dict.fromkeys(["Sample", "BuiltInJob", "EstimatorRun"], Settings(jobs=3, timeout=77))


def test_the_study_file_of_the_paper_names_its_measures(catalog):
    measures = StudyFile.built_in(catalog, "paper").of("run")[0].arguments["measures"]
    assert set(named(measures, builtin_measures())) == set(paper_measures())
