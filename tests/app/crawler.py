"""Visits every route of the application for one run, and follows the links and forms of the pages that it gets."""

import io
import re
import zipfile
from collections import deque
from itertools import product
from typing import get_args, get_type_hints
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from fastapi.routing import APIRoute, iter_route_contexts

from tests.app.outcomes.markup import parse

_LINK = re.compile(r'\b(?:href|hx-get)="(/(?:api/)?runs/[^"#]*|\?[^"#]*)')


def routes_of(app):
    """Each as its method, its path, and the function behind it."""
    for route in iter_route_contexts(app.routes):
        if isinstance(route.route, APIRoute) and not route.path.startswith("/vendor/"):
            for method in route.methods:
                yield method, route.path, route.endpoint


def paths_for(path, endpoint, known):
    """The route's path with each choice that it lists for a parameter, or else with the known value."""
    names = re.findall(r"\{(\w+)\}", path)
    hints = get_type_hints(endpoint)
    choices = [get_args(hints.get(name)) or [known.get(name, "1")] for name in names]
    return [path.format(**dict(zip(names, chosen, strict=True))) for chosen in product(*choices)]


def readable(response):
    """All that the reply tells: its headers and its body, with a workbook unpacked."""
    content = response.content
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as workbook:
            content = b"\n".join(workbook.read(name) for name in workbook.namelist())
    return f"{response.headers}\n{content.decode(errors='replace')}"


def crawl(client, addresses, leaving_out=None):
    """Yields a reply for each of these, and for each link or form on the way that brings something new.

    It follows no link whose path matches the pattern `leaving_out`.
    """
    waiting = deque(dict.fromkeys(addresses))
    seen = {trait for address in waiting for trait in _traits(address)}
    while waiting:
        address = waiting.popleft()
        response = client.get(address, follow_redirects=False)
        yield response
        for link in _links(response):
            following = urljoin(address, link)
            if leaving_out and re.search(leaving_out, urlsplit(following).path):
                continue
            if not _traits(following) <= seen:
                seen |= _traits(following)
                waiting.append(following)


def _traits(address):
    """Its route with each kind of parameter. Addresses that differ only in numbers and ids show much the same."""
    parts = urlsplit(address)
    route = re.sub(r"[0-9a-f]{16,}", "", parts.path)
    names = [name.partition(".")[0] for name, _ in parse_qsl(parts.query)]
    return {(route, name) for name in ("", *names)}


def _links(response):
    if "location" in response.headers:
        return [response.headers["location"].partition("#")[0]]
    if not response.headers.get("content-type", "").startswith("text/html"):
        return []
    links = [link.replace("&amp;", "&") for link in _LINK.findall(response.text)]
    forms = [form for form in parse(response.text).all("form") if form.attributes.get("method", "get") == "get"]
    return [*links, *map(_submitted, forms)]


def _submitted(form):
    """With the last choice of each list, and a 1 in the first empty field, by its first button."""
    fields = []
    filler = "1"
    for field in form.all("input"):
        value = field.attributes.get("value")
        if not value and field.attributes.get("type") != "hidden":
            value = filler
            filler = ""
        fields.append((field.attributes.get("name"), value))
    for select in form.all("select"):
        for last in select.all("option")[-1:]:
            fields.append((select.attributes.get("name"), last.attributes.get("value", last.text)))
    for button in form.all("button")[:1]:
        fields.append((button.attributes.get("name"), button.attributes.get("value")))
    filled = [(name, value) for name, value in fields if name and value]
    return f"{form.attributes.get('action', '')}?{urlencode(filled)}"
