from fleet.features.accounts.models import SignIn
from fleet.platform.models.people import User


def said(page):
    return " ".join(str(message) for message in page.context["messages"])


def who(client):
    """The account that this browser is logged in to, or None."""
    page = client.get("/account/")
    return page.wsgi_request.user.username if page.status_code == 200 else None


def access(username):
    person = User.objects.get(username=username)
    return person.role, [depot.name for depot in person.depots.all()]


def sign_ins():
    return list(SignIn.objects.order_by("pk").values_list("name", "cause", "succeeded"))
