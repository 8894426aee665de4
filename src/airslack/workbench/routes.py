"""The requests that the page makes. Each change is answered with the new state."""

import io
import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flask import Blueprint, Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException, InternalServerError

from airslack.report.page import report_of
from airslack.support.errors import InputError
from airslack.workbench import downloads
from airslack.workbench.desk import Desk, Solved
from airslack.workbench.forms import (
    FIELDS,
    LONGEST_NAME,
    FieldError,
    event_from,
    field_of,
    setting_error,
    setting_in,
    time_in,
    uploaded,
)
from airslack.workbench.guards import MOST_BYTES, MOST_WORKSPACE_BYTES, guard
from airslack.workbench.keeping import Keeper
from airslack.workbench.question import SETTINGS, Question
from airslack.workbench.screens import Screens, listed_flights

Answer = dict[str, Any]
_SWITCHES = "nobody_loses", "drop_limits"
# The library's messages name arguments, which the page has as fields.
_WORDS = {
    'as `share="50%"`': "in the field for published weather",
    ", or let the others apply with `skip_unreadable`": "",
    "`share`": "The share for published weather",
    "`now`": "the time of the re-plan",
}


def make_app(
    desk: Desk, started_on: downloads.Opened, token: str, keeper: Keeper | None = None
) -> Flask:
    """Without a keeper, nothing is saved."""
    app, routes = Flask(__name__, static_folder=None), Blueprint("workbench", __name__)
    screens, saving = Screens(desk), keeper or Keeper(desk, None)
    guard(app, token)

    def opened() -> downloads.Opened:
        """The plan on disk serves a command only while it is the baseline."""
        is_given = desk.baseline and desk.baseline.plan is desk.given
        return started_on if is_given else started_on._replace(plan=None)

    def saved() -> Answer:
        """The page hears of a change only once a kill would not lose it."""
        saving.save()
        return state()

    @routes.get("/")
    def page() -> str:
        return screens.page(secrets.token_urlsafe())

    @routes.get("/state")
    def state() -> Answer:
        found = screens.state()
        found["warnings"] = [*map(_for_the_page, found["warnings"])]
        found["failure"] = _for_the_page(found["failure"])
        found["workspace"] = {"news": saving.news, "status": saving.status, "saved": saving.saved}
        return found | {"command": downloads.command(opened(), desk.job.question)}

    def chosen() -> tuple[Solved, Solved | None, str | None]:
        """The plan to show, the one to set it against, and the airline."""
        if desk.result is None:
            abort(409, "The first plan is not ready.")
        kept = desk.variants.get(request.args.get("before", -1, int))
        return desk.result, kept[1] if kept else desk.baseline, request.args.get("airline") or None

    @routes.get("/view")
    def view() -> Response:
        response = Response(screens.view_as_json(*chosen()), mimetype="application/json")
        response.call_on_close(desk.use_the_pause)
        return response

    def asked(change: Callable[[Question], Question], form: str | None = None) -> Answer:
        try:
            desk.ask(change)
        except InputError as error:
            if form is None:
                raise
            if form in ("storm", "capacity"):  # the user has never seen the file that it made
                error = InputError(replace(error.problems[0], source="", row=None))
            raise FieldError(field_of(form, error), error) from None
        return saved()

    @routes.post(f"/events/<any({', '.join(FIELDS)}):form>")
    def put_event(form: str) -> Answer:
        number = request.form.get("number", 0, int)
        if number not in desk.job.question.events:
            number = next(desk.numbers)
        if form != "file":
            event = event_from(form, request.form, number)
        elif file := request.files.get("file"):
            event = uploaded(file.filename or "", file.read(), number)
        else:
            raise FieldError("file", "Choose a file, or drop one on the page.")
        share: dict[str, Any] = (
            {"share": request.form.get("share", "").strip() or None} if form == "file" else {}
        )
        return asked(lambda q: replace(q, events={**q.events, number: event}, **share), form)

    @routes.delete("/events/<int:number>")
    def remove_event(number: int) -> Answer:
        def without(question: Question) -> Question:
            events = {k: event for k, event in question.events.items() if k != number}
            has_files = any(event.form == "file" for event in events.values())
            return replace(question, events=events, share=question.share if has_files else None)

        return asked(without)

    @routes.post("/rules")
    def set_rules() -> Answer:
        """Only the rules that the request names are changed."""
        given, rules = request.form, dict[str, Any]()
        if "now" in given:
            rules["now"] = time_in(given, "now")
        rules |= {key: given[key] == "true" for key in _SWITCHES if key in given}
        if "share" in given:
            rules["share"] = given["share"].strip() or None

        typed = {key: setting_in(given, key) for key in SETTINGS if key in given}

        def changed(question: Question) -> Question:
            settings = {key: text for key, text in {**question.settings, **typed}.items() if text}
            flights = dict.fromkeys((*question.protect, given.get("protect", "").strip()))
            kept = tuple(name for name in flights if name not in ("", given.get("unprotect")))
            return replace(question, protect=kept, settings=settings, **rules)

        try:
            return asked(changed)
        except InputError as error:
            if not typed:
                raise
            raise setting_error(error, [*typed]) from None

    @routes.post("/<any(stop, longer, finish):order>")
    def steer(order: str) -> Answer:
        desk.stop() if order == "stop" else desk.search_longer(order == "finish")
        return state()

    @routes.post("/variants")
    def keep_variant() -> Answer:
        desk.keep(request.form.get("name", "").strip()[:LONGEST_NAME])
        return saved()

    @routes.route("/variants/<int:number>", methods=["POST", "DELETE"])
    def use_variant(number: int) -> Answer:
        desk.reopen(number) if request.method == "POST" else desk.forget(number)
        return saved()

    @routes.get("/workspace.zip")
    def download_workspace() -> Response:
        return _attachment("workspace.zip", saving.packed())

    @routes.post("/workspace")
    def open_workspace() -> Answer:
        request.max_content_length = MOST_WORKSPACE_BYTES
        if not (file := request.files.get("workspace")):
            raise FieldError("workspace", "Choose a workspace that was downloaded from this page.")
        try:
            saving.open(file.read())
        except InputError as error:
            message = f"That file cannot be opened, and your work is as it was: {error}"
            raise FieldError("workspace", message) from None
        return saved()

    @routes.get("/<any('events.zip', 'plan.zip', 'airlines.zip', 'report.html'):name>")
    def download(name: str) -> Response:
        result, before, airline = chosen()
        assert desk.baseline
        match name:
            case "events.zip":
                content = downloads.events_zip(opened(), desk.job.question, desk.baseline.plan)
            case "plan.zip":
                content = downloads.plan_zip(result.plan)
            case "airlines.zip":
                content = downloads.airlines_zip(
                    listed_flights(result, before, airline), result.plan
                )
            case _:
                content = report_of(screens.view(result, before, airline)).encode()
        return _attachment(name, content)

    app.register_blueprint(routes, url_prefix=f"/{token}")
    app.register_error_handler(FieldError, _bad_input)
    app.register_error_handler(InputError, _bad_input)
    app.register_error_handler(HTTPException, _refusal)
    app.register_error_handler(InternalServerError, _own_fault)
    return app


def _attachment(name: str, content: bytes) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def _for_the_page(message: object) -> str:
    text = str(message)
    for theirs, ours in _WORDS.items():
        text = text.replace(theirs, ours)
    return text


def _bad_input(error: Exception) -> tuple[Answer, int]:
    return {"field": getattr(error, "field", None), "message": _for_the_page(error)}, 422


def _own_fault(error: InternalServerError) -> tuple[Answer, int]:
    """Flask has logged it by now."""
    kind = type(error.original_exception).__name__
    return {"message": f"airslack failed, which is a bug ({kind}). The terminal shows where."}, 500


def _refusal(error: HTTPException) -> tuple[Answer, int]:
    too_large = f"It is over {MOST_BYTES / 1e6:g} MB. Give a larger file to `airslack solve`."
    if request.endpoint == "workbench.open_workspace":
        too_large = (
            f"It is over {MOST_WORKSPACE_BYTES / 1e6:g} MB, and your work is as it was. "
            "Give a larger workspace to `airslack serve --workspace`."
        )
    return {"message": too_large if error.code == 413 else error.description}, error.code or 400
