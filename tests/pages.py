"""Reads pages as a person would."""

import csv
import html
import io
import json
import re


def words(markup):
    """The text, with single plain spaces."""
    markup = markup.replace("<sub>", "_").replace("</sub>", "")
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def cards(response):
    """The markup of each figure's card, by its label."""
    found = re.findall(r'<section class="card figure">\s*<h2>(.*?)</h2>(.*?)</section>', response.text, re.S)
    return {words(label): body for label, body in found}


def values(response):
    return {label: words(body.split("</p>")[0]) for label, body in cards(response).items()}


def links(markup):
    found = re.findall(r'<a href="([^"]+)"[^>]*>(.*?)</a>', markup)
    return {words(text): html.unescape(url) for url, text in found}


def download(client, url, key):
    response = client.get(f"{url}{'&' if '?' in url else '?'}export={key}")
    assert response.status_code == 200
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def traces(response, key):
    found = re.search(rf'id="{key}".*?<script type="application/json">(.*?)</script>', response.text, re.S)
    return json.loads(found[1])["data"]
