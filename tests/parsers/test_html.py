"""Web pages are read as a person sees them."""

import random
import time
from contextlib import suppress

import pytest

import kapma
from kapma.models.limits import UnreadableError
from kapma.parsers.files.html.page import decode_page, visible_text
from tests.helpers import circular, read

LINES = circular().text().replace("\f", "\n").splitlines()
BODY = "".join(f"<p>{line}</p>" for line in LINES)
LINKED = "<link rel=stylesheet href=site.css>"
MENU = "<nav><a href=/>Home</a> <a href=/d>Dividend futures</a></nav>"
COOKIES = "<div id=cookie-box><p>We use cookies. You can adjust your choice.</p><button>Accept all</button></div>"


def parse(body, head=""):
    return kapma.parse(f"<!doctype html><html><head>{head}</head><body>{body}</body></html>".encode())


def seen(markup, css=""):
    return visible_text(f"<style>{css}</style><div>a {markup} z</div>").split()


@pytest.mark.parametrize(
    ("markup", "css"),
    [
        ("<span hidden>x</span>", ""),
        ("<template><p>x</p></template><!-- <p>x</p> --><script>x</script><dialog>x</dialog>", ""),
        ("<!--[if mso]><p>x</p><![endif]-->", ""),
        ("<b style='DISPLAY : None !important'><p>x</p></b>", ""),
        ("<i style='visibility:hidden'><b>x</b></i>", ""),
        ("<i style='opacity:0.0'><b style='opacity:1'>x</b></i>", ""),
        ("<i style='font-size:0'><b style='font-size:2em'>x</b></i>", ""),
        ("<i style='font:0/0 a'>x</i>", ""),
        ("<font color=FFFFFF>x</font><i style='color:rgb(254 254 254)'>x</i><i style='color:transparent'>x</i>", ""),
        ("<table bgcolor=navy><tr><td style='color:#000080'>x</table>", ""),
        ("<div style='max-height:0;overflow:hidden'>x</div><i style='position:absolute;left:-9999px'>x</i>", ""),
        ("<i id=n>x</i><u class='k l'>x</u><em>x</em>", "#n, .k.l, div > em {display:none}"),
        ("<i class=k>x</i>", "<!-- /* } */ i:unknown, .k {display:/**/none} -->"),
        ("<i class=k style='display:inline'>x</i>", ".k {display:none !important}"),
        ("<i id=n class=k>x</i>", "#n {display:none} .k {display:inline}"),
        ("<i>x</i>", "@media screen and (min-width:600px) {i {display:none}}"),
        ("<i>x</i>", ":root {--paper:#fff} i {color:var(--paper)}"),
    ],
)
def test_hidden_text_is_left_out(markup, css):
    assert seen(markup, css) == ["a", "z"]


@pytest.mark.parametrize(
    ("markup", "css"),
    [
        ("<i style='visibility:hidden'>y<b style='visibility:visible'>x</b></i>", ""),
        ("<i style='font-size:0'><b style='font-size:12px'>x</b></i>", ""),
        ("<i style='color:white;background:#c00'>x</i>", ""),
        ("<p style='background:url(a.png)'><i style='color:white'>x</i></p>", ""),
        ("<i class=k>x</i>", "i {display:none} .k {display:inline}"),
        ("<i>x</i>", "@media print {i {display:none}} @media (max-width:600px) {i {display:none}}"),
        ("<i>x</i>", "p i, i:hover, i::after {display:none}"),
        ("<i aria-hidden=true>x</i>", ""),
        ("<input value=x><input type=hidden value=y>", ""),
        ("<select><option>y<option selected>x</select>", ""),
        ("</body></html> x", ""),
    ],
)
def test_visible_text_is_kept(markup, css):
    assert seen(markup, css) == ["a", "x", "z"]


def test_cells_and_lines():
    page = "<table><tr><th>A<td>b\n<b>c</b>d<tr><td>1<br>2</table><pre>3\n4</pre><p style=display:flex><i>5</i><i>6</i>"
    assert visible_text(page).splitlines() == ["A", "b cd", "1", "2", "3", "4", "5", "6"]
    assert visible_text("<p>1<sup>st</sup> S<sub>2</sub>") == "1st S2"


@pytest.mark.parametrize(
    "mark",
    [
        "<sup>1</sup>",
        "<sub>1</sub>",
        "<a href=#n><sup><b>1</b></sup></a>",
        "<span class=up>1</span>",
        "<span style='vertical-align:4px'>1</span>",
        "<span style='position:relative;top:-.5em'>1</span>",
    ],
)
def test_a_footnote_mark_does_not_join_a_number(mark):
    result = parse(BODY.replace("EUR 1,20", f"EUR 2{mark}"), "<style>.up {vertical-align:super}</style>")
    assert (result.status, str(result.notice.actions[0].special)) == ("needs_review", "EUR 2")


@pytest.mark.parametrize("tag", ["del", "s", "strike", "span style='text-decoration:red line-through'"])
def test_struck_text_is_not_believed(tag):
    def struck(text):
        return f"<{tag}>{text}</{tag.split()[0]}>"

    replaced = parse(BODY.replace("1,20", f"{struck('7,77')} <ins>1,20</ins>"))
    assert (replaced.status, replaced.notice) == ("ok", read().notice)
    gone = parse(BODY.replace("EUR 1,20", struck("EUR 1,20")))
    assert gone.status == "needs_review" and "1.20" not in gone.notice.model_dump_json()
    assert parse(BODY.replace("1,20", f"1,2{struck('0')}5")).status == "needs_review"
    assert parse(struck(BODY)).status == "needs_review"


def test_no_struck_word_or_line_passes():
    for at, line in enumerate(LINES):
        for part in {line.strip(), *line.split()[-1:]} - {""}:
            lines = [*LINES[:at], f"<s>{part}</s>".join(line.rsplit(part, 1)), *LINES[at + 1 :]]
            assert parse("<br>".join(lines)).status != "ok", part


@pytest.mark.parametrize(
    "page",
    [
        f"<header><h1>Exchange</h1>{MENU}</header><main>{BODY}</main><footer>Main Street 12, Town</footer>{COOKIES}",
        f"<div role=navigation>Menu</div><article>{BODY}</article><aside><a href=/>Beta: Special dividend</a></aside>",
        f"{COOKIES}<header>Exchange{MENU}</header>{BODY}<footer>© 2024 Exchange <a href=/>Imprint</a></footer>",
        f"<div class=cookies-accepted><header><p>{LINES[0]}<p>{LINES[1]}</header>{'<br>'.join(LINES[2:])}</div>",
    ],
)
def test_the_site_around_a_notice_is_left_out(page):
    result = parse(page)
    assert (result.status, result.notice) == ("ok", read().notice)


@pytest.mark.parametrize(
    ("page", "head"),
    [
        (f"<main>{BODY}<aside>Gilt nicht</aside></main>", ""),
        (f"<article>{BODY}<footer>Gilt nicht</footer></article>", ""),
        (f"<main>{BODY}</main><aside>Zurückgezogen</aside>", ""),
        (f"<main>{BODY}</main><aside>Das Obige ruht vorerst.</aside>", ""),
        (f"{BODY}<aside>Nur Optionen</aside>", ""),
        (f"{BODY}<footer>Das gilt nur für die Vorzüge.</footer>", ""),
        (f"{BODY}<p class=banner style=color:white>Storniert</p>", LINKED),
        (BODY.replace("EUR 1,20", "<span class=d-none>EUR 1,20</span>"), LINKED),
        (BODY, "<style>body::before {content:'Storniert'}</style>"),
    ],
)
def test_what_may_belong_to_the_notice_is_kept(page, head):
    assert parse(page, head).status == "needs_review"


@pytest.mark.parametrize(
    ("declaration", "encoding"),
    [
        ("<meta charset=ISO-8859-15>", "iso8859-15"),
        ('<meta http-equiv="Content-Type" content="text/html; charset=windows-1250">', "cp1250"),
        ("<!-- <meta charset=koi8-r> --><meta charset=latin1>", "cp1252"),
        ("<meta charset=iso-8859-15>", "utf-8"),
        ("<meta charset=iso-8859-15>", "utf-16"),
        ("<meta charset=nonsense>", "cp1252"),
    ],
)
def test_the_declared_charset(declaration, encoding):
    assert visible_text(decode_page(f"<html>{declaration}<p>Škoda 2 €".encode(encoding))) == "Škoda 2 €"


EXCESSIVE = {
    "depth": "<div>" * 5000,
    "tags": "<br>" * 300_000,
    "attributes": "<p " + " ".join(f"a{number}" for number in range(200_000)) + ">",
    "text": "<p>" + "x" * 2_000_000,
    "backtracking": "<style>p " + "div " * 12 + "{color:red}</style>" + "<div>" * 150,
    "nested rules": "<style>" + "@media all {" * 5000 + "</style>",
}


@pytest.mark.parametrize("name", EXCESSIVE)
def test_limits(name):
    started = time.process_time()
    assert [finding.code for finding in parse(EXCESSIVE[name]).findings] == ["too_large"]
    assert time.process_time() - started < 20


JUNK = (
    "< > </ <!-- --> \" ' & &#0; &#xd800; \0 \x0b \ud800 { } ( ) ; : , \\ @media @import !important <o:p> <a{b> "
    "<s> </s> <sup> <p> <table> <td> <style> </style> <main> <nav> <svg> <select> <pre> <frameset> <kapma-> * "
    "color: rgb( hsl(1e999,1%,1%) var(--a) --a: font: content: :not( :has( :nth-child( [a= ::before | # . ~"
)
PIECES = [*JUNK.split(" "), " ", "<i style='", "<font color="]


@pytest.mark.parametrize("seed", range(4))
def test_junk_gives_text_or_a_reason(seed, rounds=250):
    chance = random.Random(seed)
    for _ in range(rounds):
        junk = ["".join(chance.choices(PIECES, k=chance.randrange(8))) for _ in range(6)]
        page = "{}<style>{}p{}{{color:{}}}</style><p style='background:{}'>1{}".format(*junk)
        with suppress(UnreadableError):
            visible_text(page)


@pytest.mark.parametrize(("label", "status"), [("Logo", "ok"), ("STORNIERT", "needs_review")])
def test_a_picture_labelled_as_a_stamp(label, status):
    assert kapma.parse(f'<!DOCTYPE html><html><body>{BODY}<img src="a.png" alt="{label}">'.encode()).status == status
