"""The pages that `every_page` does not list, each as its address and markup."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.template.loader import render_to_string
from django.test import Client
from django.utils import translation

from fleet.features.accounts.services.people import first_account_path, password_link
from fleet.features.imports.models import ImportRun
from fleet.platform.access import Actor
from fleet.platform.models.vehicles import Vehicle
from fleet.ui.engine_text import translated
from reliability_core.catalogue import all_methods
from tests.fixtures.people import PASSWORD, code_now, enrol, make_user
from tests.pages import links
from tests.records.forms import form_on

WORK_ORDERS = "vehicle,occurred_at,system\nV4,03/04/2025,Двері\nv 4,03/05/2025,Світло\n".encode()


def seen(reply, template=None, status=200):
    """Makes sure that the reply is the page which was meant."""
    address = reply.request["PATH_INFO"]
    assert reply.status_code == status, address
    assert template is None or template in [each.name for each in reply.templates], address
    return address, reply.text


def refused(reply):
    assert 'class="errorlist' in reply.text or 'role="alert"' in reply.text, reply.request["PATH_INFO"]
    return reply.request["PATH_INFO"], reply.text


def visitor(language, role=None):
    client = Client(headers={"Accept-Language": language})
    if role:
        client.user = make_user(role)
        client.force_login(client.user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def before_login(language):
    """Needs an installation without an account."""
    client = visitor(language)
    yield seen(client.get("/login/"))
    yield seen(client.get(first_account_path()))
    yield refused(client.post(first_account_path(), {"username": "?", "password1": "1", "password2": "1"}))
    yield seen(client.get("/first-account/wrong/"), "accounts/dead_link.html", 404)
    yield seen(client.get("/password/reset/"))
    user = make_user("mechanic")
    yield seen(client.get(password_link(user, Actor.system()), follow=True), "ui/form_page.html")
    enrol(user)
    login = {"username": user.username, "password": PASSWORD}
    yield seen(client.post("/login/", login, follow=True), "accounts/code.html")
    yield refused(client.post("/login/code/", {"code": "1"}))
    wrong = [visitor(language).post("/login/", {"username": "nobody", "password": "?"}) for _ in range(5)]
    yield refused(wrong[0])
    yield seen(wrong[-1], "accounts/locked.html", 429)


def errors(language):
    client = visitor(language, "viewer")
    yield seen(client.get("/methods/fit_life/?inputs=1"), "400.html", 400)
    yield seen(client.get("/people/"), "403.html", 403)
    yield seen(client.get("/nothing/"), "404.html", 404)
    yield seen(Client(enforce_csrf_checks=True, **client.defaults).post("/login/"), "403_csrf.html", 403)
    with translation.override(language):
        pages = [("/", render_to_string(name)) for name in ("500.html", "503.html", "busy.html")]
    yield from pages


def first_steps(language):
    """An empty fleet, a first import and a second factor."""
    client = visitor(language, "administrator")
    yield seen(client.get("/"), "overview/start.html")
    yield seen(client.get("/components/"))
    client.post("/imports/", {"kind": "failures", "file": SimpleUploadedFile("log.csv", WORK_ORDERS)})
    draft = f"/imports/{ImportRun.objects.latest('pk').pk}"
    client.post(f"{draft}/columns/", form_on(client.get(f"{draft}/columns/")))
    yield seen(client.get(f"{draft}/codes/"), "imports/codes.html")
    yield seen(question := client.get(f"{draft}/preview/"), "imports/question.html")
    answer = {"option": "date_order", "choice": question.context["question"]["choices"][0][0]}
    yield seen(client.post(f"{draft}/answer/", answer, follow=True), "imports/preview.html")
    seed = client.get("/account/second-factor/").context["seed"]
    typed = {"code": code_now(seed), "password": PASSWORD}
    yield seen(client.post("/account/second-factor/", typed), "accounts/secret.html")
    for address in ("/account/", "/account/recovery-codes/", "/account/second-factor/remove/"):
        yield seen(client.get(address))


def calculators(language):
    """Each with the result of its first example, and its reference."""
    client = visitor(language, "mechanic")
    for name, method in all_methods().items():
        with translation.override(language):
            inputs = method.inputs.renamed(method.examples[0].inputs, translated)
        yield seen(
            client.post(f"/methods/{name}/", {"inputs": json.dumps(inputs)}), "calculators/answer.html"
        )
        yield seen(client.get(f"/methods/{name}/reference/"))
    yield refused(client.post("/methods/fit_life/", {"failures": "?"}))


def daily_work(language):
    """In `tests.world`: the driver's pages, forms that were refused, and pages that only a button opens."""
    vehicle, driver = Vehicle.objects.earliest("pk"), visitor(language, "driver")
    for address in ("/check/", f"/check/{vehicle.pk}/"):
        yield seen(driver.get(address))
    client = visitor(language, "administrator")
    for address in ("/admin/fleet/failure/add/", "/shop/report/", "/people/add/", "/plans/add/"):
        yield refused(client.post(address, form_on(client.get(address))))
    yield refused(client.get("/vehicles/?period=custom&from=never"))
    yield seen(client.get("/admin/fleet/depot/add/?_popup=1"))
    chosen = {"action": "delete_selected", "_selected_action": vehicle.job_set.earliest("pk").pk}
    yield seen(client.post("/admin/fleet/failure/", chosen), "admin/delete_selected_confirmation.html")
    buttons = client.get("/job-codes/").text.replace('class="button small" ', "")
    group = next(address for address in links(buttons).values() if "/group/" in address)
    yield seen(client.get(group), "coding/group.html")
    typed = form_on(client.get("/defects/checklists/add/")) | {"other_items": "Гудок"}
    client.post("/defects/checklists/add/", typed)
    again = client.post("/defects/checklists/add/", typed | {"other_items": "Дзвін"})
    yield seen(again, "ui/already_saved.html", again.status_code)
