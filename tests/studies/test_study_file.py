import pytest

from extval_db import UsageError
from extval_db.studies.describing.drafting import draft
from extval_db.studies.describing.study_file import StudyFile
from extval_db.studies.describing.tables import TABLES, known_keys
from extval_db.support.sizes import parse_size
from scripts.build_reference import commands
from tests.support import ROOT
from tests.test_docs import blocks

COMMANDS = {"measures": "measure add", "models": "model add", "import": "measure import"}
METHODS = {"measures": ["add_command", "add_measure"], "models": ["add_model"], "import": ["import_measure"]}
METHODS["generate"] = ["generate", "generate_preset"]
# They choose what is printed, or another thing to do.
NO_KEYS = {"db", "format", "output", "dry_run", "help", "name", "settle", "list", "groups", "all_columns", "winners"}


def read(catalog, text):
    return StudyFile.of_text(catalog, catalog.path.with_name("extval.toml"), text)


@pytest.mark.parametrize("table", [table for table in TABLES if table != "starter"])
def test_each_flag_of_a_command_is_a_key_of_its_table(catalog, table):
    command = dict(commands())[COMMANDS.get(table, table)]
    flags = {flag[2:].replace("-", "_") for one in command.params for flag in one.opts if flag.startswith("--")}
    keys = {key for method in METHODS.get(table, [table]) for key in known_keys(catalog, table, method)}
    of_watching = {"watch", "jobs", "timeout"} if table == "ingest" else set()
    assert flags - keys - NO_KEYS - of_watching == set()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[twin]\n\n[run]\n# a comment\ntimout = 5",
            "line 5: No key of .run. is called 'timout'. Did you mean timeout",
        ),
        ('[[ingest]]\npaths = [\n"a",\n]\n[[ingest]]\npath = [\n"b"]', "line 6: .* Did you mean paths"),
        ('[twin]\n[mesures.x]\ncommand = "x"', "line 2: No table is called 'mesures'. Did you mean measures"),
        ('[measures.x]\r\ncommand = "x"\r\ntimed = "yes"\r\n', "line 3: timed takes true or false, not 'yes'"),
        ('[measures.x]\ncomand = "x"', "line 2: .* Did you mean command"),
        ('[measures.x]\npattern = "x"', "line 2: pattern goes with a command"),
        ('[measures]\ncommand = "x"', r"line 2: .*\[measures.NAME\]"),
        ('\n[measures.x]\npattern = "(\\d+)"', "line 3: this is not TOML.*single quotes"),
        ("[twin]\n[[ingest]]\n", "line 2: .ingest. needs the key paths"),
        ('[[generate]]\npreset = "demo"\nbeta = 3', "line 3: A preset takes no beta"),
        ('[run]\nmeasure = "a"\nmeasures = "b"', "line 3: measures repeats"),
        ("timeout = 5", "line 1: No key outside a table"),
    ],
)
def test_a_mistake_gets_its_line(catalog, text, message):
    with pytest.raises(UsageError, match=message):
        read(catalog, text)


def test_values_may_be_spelled_as_on_the_command_line_or_as_in_python(catalog):
    flags = """
        ingest = {paths = "a", input-format = "csv", no-header = true, max-line = "1M", tag = ["x"]}
        generate = {model = "girg", n = "100,200", seeds = 2, square = true, param = "dimension=1,2"}
        run = {measure = "a,b"}
        [measures.x]
        command = "x"
        exit-codes = "10,20"
        scale = "cut=log"
        bounds = "cut=0,1"
        param = ["k=1,2"]
    """
    python = f"""
        ingest = {{paths = ["a"], format = "csv", header = false, max_line = {parse_size("1M")}, tags = ["x"]}}
        run = {{measures = ["a", "b"]}}
        [generate]
        model = "girg"
        n = [100, 200]
        seeds = 2
        ground_space = "square"
        parameters = {{dimension = [1, 2]}}
        [measures.x]
        command = "x"
        exit_codes = [10, 20]
        scale = {{cut = "log"}}
        bounds = {{cut = [0, 1]}}
        sweep = {{k = ["1", "2"]}}
    """
    first, second = ([step.arguments for step in read(catalog, text).steps] for text in (flags, python))
    assert first == second
    assert first[0]["paths"] == [catalog.path.with_name("a")]


def test_a_model_s_ranges_are_read_as_flags_and_drafted(catalog):
    [step] = read(catalog, '[models.ring]\ncommand = "echo {n} {reach}"\nrange = "reach=1..3"').of("models")
    assert step.arguments["ranges"] == {"reach": "1..3"}
    catalog.add_model("ring", command="echo {n} {reach}", parameters={"reach": 2}, ranges={"reach": "1..3"})
    [drafted] = read(catalog, draft(catalog, catalog.path.parent)).of("models")
    assert drafted.arguments["ranges"] == {"reach": [1, 3]}


def test_the_examples_and_the_docs_are_study_files(catalog):
    examples = [path.read_text(encoding="utf-8") for path in (ROOT / "examples").glob("*.toml")]
    assert all(read(catalog, text).of("report") for text in [*examples, *blocks("studies.md", "toml")])
    assert blocks("tutorial.md", "toml") == [(ROOT / "examples" / "tutorial.toml").read_text(encoding="utf-8")]
