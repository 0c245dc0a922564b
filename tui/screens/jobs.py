"""The jobs that are running, the commands of this visit, and the stored failures with their output."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from extval_db import Rows, Snapshot
from extval_db.catalog.questions.browsing import latest_failures

from ..commands.command import Command
from ..commands.messages import RunningJob
from ..dialogs.prompts import Confirmation
from ..state.inquiry import Inquiry
from ..state.live_catalog import LiveCatalog
from ..text import clock, paragraph, plain
from ..widgets.table import Table
from .command_output import CommandOutput
from .detail import Detail
from .page import Page, Scroller

_MOST_FAILURES = 1000
_RUNNING = ("name", "job", "so far", "CPU limit", "done")
_COMMANDS = ("command", "state", "time", "progress")
_FAILURES = ("name", "measure", "status", "message")


class Jobs(Page):
    AUTO_FOCUS = "#running"
    BINDINGS = [
        Binding("s", "stop_job", "Stop job", tooltip="Stop the selected job; the others go on"),
        Binding("S", "stop_command", "Stop command", tooltip="Stop the selected command, or that of the selected job"),
        Binding("tab", "app.focus_next", "Switch", tooltip="Switch between jobs, commands, failures and their output"),
        Binding("escape,J", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog) -> None:
        super().__init__(live, "Jobs")
        self._running_jobs = Table(id="running", key="key", empty_text="No job is running.")
        self._commands = Table(id="commands", key="key", empty_text="None yet. : takes a command.")
        self._failures = Table(id="failures", key="key")
        self._output = Static()
        self._output_frame = Scroller(self._output, id="failure", classes="section")
        self._failed = Inquiry(self, live, self.redraw)
        self._drawn: dict[Table, Rows] = {}

    def compose_body(self) -> ComposeResult:
        self._running_jobs.border_title = "Running"
        self._commands.border_title = "Commands"
        self._failures.border_title = "Failures, the latest first"
        yield from (self._running_jobs, self._commands, self._failures, self._output_frame)

    def catch_up(self) -> None:
        super().catch_up()
        commands = self.live.commands.all
        jobs = [(command, job) for command in commands for job in command.jobs]
        jobs.sort(key=lambda entry: entry[1].number)  # so the longest come first, and stay in place
        running = Rows((*_RUNNING, "key", "entry"), [_job_row(*entry) for entry in jobs])
        self._fill(self._running_jobs, running, _RUNNING)
        listed = Rows((*_COMMANDS, "key"), [_command_row(command) for command in reversed(commands)])
        self._fill(self._commands, listed, _COMMANDS)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if answer := self._failed.ask(latest_failures, self.catalog, _MOST_FAILURES):
            self._failures.empty_text = " ".join(answer.problem.split()) or "No job has failed."
            rows = [
                row
                | {
                    "key": (row["name"], row["measure"]),
                    "output": row["message"],
                    "message": _in_a_line(row["message"]),
                }
                for row in answer.rows
            ]
            self._fill(self._failures, Rows.from_dicts((*_FAILURES, "key", "output"), rows), _FAILURES)

    def _fill(self, table: Table, rows: Rows, columns: tuple[str, ...]) -> None:
        if rows != self._drawn.get(table):
            self._drawn[table] = rows
            table.show({name: rows.column(name) for name in rows.columns}, range(len(rows)), columns if rows else ())
            table.refresh(layout=True)

    def on_table_moved(self) -> None:
        value = self._failures.value
        self._output_frame.display = bool(self._failures.order)
        self._output_frame.border_title = plain(f"Output of {value('measure')} on {value('name')}")
        self._output.update(paragraph(value("output") or "It gave none."))

    def on_table_opened(self, event: Table.Opened) -> None:
        if self._commands.has_focus:
            self.app.push_screen(CommandOutput(self.live, self._commands.value("key")))
        elif self.live.snapshot and event.name in self.live.snapshot.positions:
            self.app.push_screen(Detail(self.live, event.name))

    def action_stop_job(self) -> None:
        if not self._running_jobs.order:
            self.notify("No job is running.")
            return
        command, job = self._running_jobs.value("entry")
        if not job.can_stop:
            self.notify("A job on a cluster cannot be stopped alone. S stops its command.")
            return
        # The rows move as jobs end, so the question names the one that was meant.
        question = f"Stop {job.label}{f' on {job.network}' * bool(job.network)}? The other jobs go on."
        self.app.push_screen(Confirmation(question), lambda agreed: command.stop_job(job) if agreed else None)

    def action_stop_command(self) -> None:
        if self._commands.has_focus and self._commands.order:
            chosen = [self._commands.value("key")]
        elif self._running_jobs.order:
            chosen = [self._running_jobs.value("entry")[0]]
        else:
            chosen = self.live.commands.unfinished
        if not chosen or (command := chosen[0]).has_ended:
            self.notify("That command has ended." if chosen else "No command is running.")
            return
        question = f"Stop `{command.brief}`? What it has finished is saved."
        self.app.push_screen(Confirmation(question), lambda agreed: command.stop() if agreed else None)


def _job_row(command: Command, job: RunningJob) -> tuple[object, ...]:
    limit = "none" if job.limit is None else clock(job.limit) if job.limit >= 1 else f"{job.limit:g} s"
    done = f"{job.share:.0%}" if job.share else ""
    return job.network, job.label, clock(job.seconds), limit, done, (command, job.number), (command, job)


def _command_row(command: Command) -> tuple[object, ...]:
    if command.question:
        progress = f"Enter answers: {command.question}"
    elif advance := command.advance:
        progress = f"{advance.share:.0%}  {advance.time_left}"
    else:
        progress = command.text.rpartition("\n")[2]
    return command.line, command.state, clock(command.seconds), progress, command


def _in_a_line(message: str | None) -> str:
    return " ".join((message or "").split())
