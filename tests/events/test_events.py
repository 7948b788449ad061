import sqlite3
import subprocess
from datetime import date
from email.message import EmailMessage

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kapma
from kapma.archive.audit import trail
from kapma.archive.database import connect
from kapma.archive.query import Query, find_ids
from kapma.archive.store import Store
from kapma.events import rulings
from kapma.events.lookup import resolve, with_event
from kapma.events.outbox import deliver
from tests.evenings import JULY, JULY_EVE, WITHDRAWN, Desk, mail, record, text
from tests.helpers import DIVIDEND, ISIN, KAPMA, OTHER_ISIN, web

MORE = DIVIDEND.replace("1,20", "1,30")
FIRST, ANEW = text(), text("03.05.2027", JULY)
CORRECTION = text("20.03.2027", says=f"Korrektur. {MORE}")
WITHDRAWAL = text("20.04.2027", says=DIVIDEND + WITHDRAWN)
WITHDRAWALS = [
    WITHDRAWAL,
    text("20.04.2027", "20.04.2027", DIVIDEND + WITHDRAWN),
    mail("withdrawal", isin=ISIN, issue_date="2027-04-20"),
    mail("withdrawal", company="Alpha Werke", issue_date="2027-04-20"),
    mail("withdrawal", products=[{"kind": "unspecified", "code": "ALWF"}], effective_date="2027-05-20"),
]
POSTPONEMENTS = [
    mail("update", isin=ISIN, issue_date="2027-04-20"),
    mail("update", isin=ISIN, issue_date="2027-04-20", effective_date="2027-07-15"),
    text("20.04.2027", says=f"{DIVIDEND} Der Ex-Tag wird verschoben."),
]
INSTALMENT = (
    "Die Gesellschaft Alpha Werke AG hat vier Sonderdividenden von USD 0,30 je Aktie und Quartal bekannt gegeben. "
    "Dies ist die {} Sonderdividende."
)


def listing(current=1, **more):
    def eur(amount):
        return {"amount": amount, "currency": "EUR"}

    days = ["2027-05-20", "2027-07-15"]
    listed = [
        {"special": eur(amount), "regular": eur("0"), "ex_date": day} for amount, day in zip("12", days, strict=True)
    ]
    action = {**listed[current - 1], "type": "special_dividend"}
    action["schedule"] = {"count": 2, "current": current, "instalments": listed}
    notice = {"company": "Alpha Werke AG", "isin": ISIN, "effective_date": action.pop("ex_date"), "actions": [action]}
    notice |= {"products": [{"kind": "option", "code": "ALW"}], "issue_date": f"2027-0{2 * current + 1}-08", **more}
    return kapma.Result(source="list", status="ok", notice=notice).model_dump_json().encode()


@pytest.mark.parametrize("withdrawal", WITHDRAWALS, ids=range(len(WITHDRAWALS)))
@pytest.mark.parametrize("anew", [ANEW, text("01.06.2027", JULY)], ids=["before", "after"])
def test_a_new_circular_does_not_undo_a_withdrawal(evening, tmp_path, withdrawal, anew):
    first, _, new = evening.add(FIRST, withdrawal, anew)
    assert evening.state(first) == ("withdrawn", "withdrawn", ["confirmation"])
    assert evening.state(new) == ("announced", None, [])
    with pytest.raises(kapma.RefusedError, match="is withdrawn"):
        kapma.request_from(with_event(evening.store, first).result)
    delivered = [kapma.Result.model_validate_json(path.read_bytes()) for path in deliver(evening.store, tmp_path)]
    assert {result.notice.effective_date.month: result.status for result in delivered} == {5: "needs_review", 7: "ok"}
    assert resolve(evening.store, ISIN).notice.effective_date.month == 7


@pytest.mark.parametrize("postponement", POSTPONEMENTS, ids=range(len(POSTPONEMENTS)))
@pytest.mark.parametrize("anew", [ANEW, text("01.06.2027", JULY)], ids=["before", "after"])
def test_nor_a_postponement(evening, postponement, anew):
    first, _ = evening.add(FIRST, postponement)
    assert evening.state(first)[:2] == ("in_review", "replaced")
    new = evening.add(anew)
    assert (evening.state(first)[1], evening.state(new)) == ("replaced", ("announced", None, []))
    assert all(case.obstacles for case in evening.evening().due)


def test_a_withdrawal_by_mail_reaches_what_was_delivered(evening, tmp_path):
    evening.add(FIRST)
    assert len(deliver(evening.store, tmp_path)) == 1
    evening.add(WITHDRAWALS[-1])
    (again,) = deliver(evening.store, tmp_path)
    assert kapma.Result.model_validate_json(again.read_bytes()).standing == "withdrawn"


POOL = [
    FIRST,
    FIRST + "\n",
    ANEW,
    CORRECTION,
    text("01.06.2027", JULY, MORE),
    text("09.03.2027", says=MORE),
    text("08.03.2027", "25.05.2027"),
    text(isin=OTHER_ISIN, codes={"option": "ALW3"}),
    text("08.03.2026", "20.05.2026"),
    text(says=INSTALMENT.format("erste")),
    text("08.07.2027", "19.08.2027", INSTALMENT.format("zweite")),
    mail("withdrawal", isin=ISIN),
    mail("correction", company="Alpha Werke AG"),
    listing(),
    listing(2),
    *WITHDRAWALS,
    *POSTPONEMENTS,
]


def view(desk, documents):
    found = {}
    for document in documents:
        case, key = desk.event_of(document), desk.store.get(document).result.sha256
        circulars = [one.key for one in case.circulars]
        found[key] = (
            case.id,
            case.summary,
            case.terms,
            circulars,
            case.standings.get(document),
            case.obstacles,
            case.days,
        )
    return found


@settings(max_examples=150)
@given(st.lists(st.sampled_from(POOL), min_size=2, max_size=6, unique=True), st.randoms(use_true_random=False))
def test_the_order_of_arrival_does_not_matter(tmp_path_factory, chosen, random):
    views = []
    for order in (chosen, random.sample(chosen, len(chosen))):
        with connect(tmp_path_factory.mktemp("order") / "a.db", create=True) as connection:
            connection.execute("PRAGMA synchronous = OFF")
            desk = Desk(Store(connection))
            views.append(view(desk, desk.add(*order)))
    assert views[0] == views[1]


@settings(max_examples=150)
@given(
    st.sampled_from([WITHDRAWAL, *WITHDRAWALS[2:], CORRECTION, *POSTPONEMENTS]),
    st.lists(st.sampled_from(POOL[1:]), max_size=5, unique=True),
)
def test_no_document_makes_a_circular_hold_again(tmp_path_factory, revision, later):
    with connect(tmp_path_factory.mktemp("later") / "a.db", create=True) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        desk = Desk(Store(connection))
        first, _ = desk.add(FIRST, revision)
        for one in later:
            if not desk.store.find(record(one).key):
                desk.add(one)
            assert desk.state(first)[1]


def test_a_correction_gives_the_terms_once_it_is_approved(evening):
    first, correction = evening.add(FIRST, CORRECTION)
    assert evening.state(first) == ("in_review", "replaced", ["review"])
    evening.reject(correction)
    assert evening.state(first) == ("announced", None, [])
    evening.approve(correction, products=(), isin=None)
    assert evening.state(first) == ("announced", "replaced", [])
    terms = evening.event_of(first).terms
    assert (str(terms.actions[0].special), terms.isin, len(terms.products)) == ("EUR 1.30", ISIN, 2)


def test_an_approved_postponement_moves_the_event(evening):
    first, moved = evening.add(FIRST, text("20.04.2027", JULY, f"Update. {DIVIDEND}"))
    assert [[case.state for case in evening.evening(*day).due] for day in ((), (JULY_EVE,))] == [["in_review"]] * 2
    evening.approve(moved)
    assert (evening.evening().due, evening.state(first)[1]) == ([], "replaced")
    assert [case.state for case in evening.evening(JULY_EVE).due] == ["announced"]


def test_a_person_settles_a_contradiction_and_takes_it_back(evening):
    first, copy, other = evening.add(FIRST, FIRST + "\n", text("09.03.2027", says=MORE))
    assert evening.state(first) == ("contradicted", None, ["agreement"])
    number = evening.rule("replace", first, other)
    assert [evening.state(one)[:2] for one in (copy, other)] == [("announced", "replaced"), ("announced", None)]
    rulings.undo(evening.store, "Desk A", number)
    assert evening.state(first)[0] == "contradicted"
    assert [entry[1:3] for entry in trail(evening.store, other)] == [("Desk B", "replaced"), ("Desk A", "undone")]
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        evening.store.connection.execute("DELETE FROM rulings")
    with pytest.raises(kapma.KapmaError, match="No ruling"):
        rulings.undo(evening.store, "Desk A", number)


def test_one_event_gives_way_to_another(evening):
    first, new = evening.add(FIRST, text("01.06.2027", JULY, MORE))
    evening.rule("replace", first, new)
    assert [evening.state(one) for one in (first, new)] == [("replaced", "replaced", []), ("announced", None, [])]
    evening.rule("reinstate", first)
    assert evening.state(first) == ("announced", None, [])


def test_join_and_separate(evening):
    first, near, far = evening.add(FIRST, text("09.03.2027", "25.05.2027"), text("01.06.2027", JULY, MORE))
    evening.rule("separate", near)
    assert [evening.state(one)[0] for one in (first, near, far)] == ["announced"] * 3
    evening.rule("join", far, first)
    assert [evening.state(one)[0] for one in (first, near, far)] == ["contradicted", "announced", "contradicted"]
    with pytest.raises(kapma.KapmaError, match="in one event already"):
        evening.rule("join", far, first)


def test_a_withdrawal_is_confirmed_or_dismissed(evening):
    first, withdrawal = evening.add(FIRST, WITHDRAWAL)
    evening.reject(withdrawal)
    assert evening.state(first) == ("withdrawn", "withdrawn", [])
    evening.add(text("03.05.2027"))
    assert evening.state(first) == ("withdrawn", "withdrawn", ["confirmation"])
    evening.rule("reinstate", first)
    assert evening.state(first) == ("announced", None, [])
    evening.add(mail("withdrawal", isin=ISIN, issue_date="2027-05-10"))
    assert evening.state(first)[0] == "withdrawn"


def test_a_revision_that_fits_two_events_holds_both(evening):
    first, second, withdrawal = evening.add(FIRST, text("09.03.2027", JULY, MORE), WITHDRAWALS[2])
    evening.reject(withdrawal)
    assert [evening.state(one) for one in (first, second)] == [("withdrawn", "withdrawn", ["confirmation"])] * 2
    evening.rule("withdraw", first)
    evening.rule("reinstate", second)
    assert [evening.state(one)[::2] for one in (first, second)] == [("withdrawn", []), ("announced", [])]
    update = evening.add(mail("update", isin=ISIN, issue_date="2027-04-25"))
    assert "placement" in evening.state(second)[2]
    evening.rule("join", update, first)
    assert evening.state(second) == ("announced", None, [])


def test_a_withdrawal_that_fits_nothing_is_named(evening):
    first, stray = evening.add(FIRST, mail("withdrawal", company="Alfa Werk", issue_date="2027-05-18"))
    assert [case.document for case in evening.evening().strays] == [stray]
    evening.rule("join", stray, first)
    assert (evening.state(first)[0], evening.evening().strays) == ("withdrawn", [])


def test_a_listed_instalment_is_an_event_to_come(evening):
    first = evening.add(listing())
    (expected,) = evening.evening(JULY_EVE).due
    assert (expected.state, expected.obstacles[0].code, str(expected.terms.actions[0].special)) == (
        "announced",
        "circular",
        "EUR 2",
    )
    assert evening.run(JULY_EVE).outcomes[0].verdict == "held"
    evening.rule("release", first, instalment=date(2027, 7, 15))
    report = evening.run(JULY_EVE, evening.run().files[0].data)
    assert [str(factor) for factor in report.outcomes[0].r_factors] == ["0.95680346"]
    second = evening.add(listing(2))
    assert [evening.event_of(one).logged.id for one in (first, second)] == [1, 2]


@pytest.mark.parametrize(
    ("said", "states"),
    [
        ({"issue_date": "2027-04-20"}, ["withdrawn", "withdrawn"]),
        ({"issue_date": "2027-06-20"}, ["announced", "withdrawn"]),
        ({"effective_date": "2027-07-15"}, ["announced", "withdrawn"]),
        ({"effective_date": "2027-05-20"}, ["withdrawn", "withdrawn"]),
    ],
)
def test_withdrawing_instalments(evening, said, states):
    evening.add(listing(), mail("withdrawal", isin=ISIN, **said))
    assert [case.state for day in ((), (JULY_EVE,)) for case in evening.evening(*day).due] == states


def test_the_last_cum_day_follows_the_home_market(evening):
    evening.add(text(ex="26.05.2026", issued="01.04.2026", isin="GB0002634946"))
    assert [len(evening.evening(date(2026, 5, day)).due) for day in (21, 22, 25)] == [0, 1, 0]
    assert [len(evening.evening(date(2026, 5, day)).overdue) for day in (21, 22, 25)] == [0, 0, 1]
    rulings.settle_before(evening.store, "Desk A", date(2026, 6, 1))
    assert not evening.evening(date(2026, 6, 2)).overdue


@pytest.mark.parametrize(
    ("body", "standing"),
    [("Diese Maßnahme wurde widerrufen.", "withdrawn"), ("Der Ex-Tag wird auf den 22.07.2027 verschoben.", "replaced")],
)
@pytest.mark.parametrize("mail_first", [False, True])
def test_a_mail_revises_the_circular_that_it_carries_and_no_other(db, tmp_path, body, standing, mail_first):
    message = EmailMessage()
    message["Subject"], message["Date"] = "Alpha Werke AG", "Tue, 20 Apr 2027 09:00:00 +0200"
    message.set_content(body)
    message.add_attachment(FIRST.encode(), maintype="text", subtype="plain", filename="first.txt")
    files = {"first.txt": FIRST.encode(), "other.txt": text("01.02.2027", "15.03.2027", MORE).encode()}
    for name, data in list({**files, "mail.eml": message.as_bytes()}.items())[:: -1 if mail_first else 1]:
        (tmp_path / name).write_bytes(data)
        subprocess.run([*KAPMA, "ingest", tmp_path / name, "--db", db], capture_output=True)
    with connect(db) as connection:
        assert [resolve(Store(connection), name).standing for name in files] == [standing, None]
    assert kapma.parse(tmp_path / "mail.eml").status == "needs_review"


REPAYMENT = {"says": "Korrektur. Es gibt eine Kapitalrückzahlung von EUR 1,20.", "heading": "Kapitalrückzahlung"}
SPLIT = {"says": "Korrektur. Der Split erfolgt 1:2.", "heading": "Aktiensplit"}


@pytest.mark.parametrize(
    ("revision", "lacks"),
    [
        (text("20.03.2027", "27.05.2027", **REPAYMENT), ["review"]),
        (text("20.03.2027", "27.05.2027", **SPLIT), ["placement", "review"]),
        (text("20.03.2027", says=f"Korrektur. {DIVIDEND}", isin=OTHER_ISIN), ["review"]),
        (mail("withdrawal", company="Alpha Werke AG", isin=ISIN[:-1] + "0"), ["confirmation"]),
        (text("20.04.2027", "23.09.2027"), ["agreement"]),
    ],
    ids=range(5),
)
def test_a_revision_may_change_what_would_identify_the_event(evening, revision, lacks):
    assert evening.state(evening.add(FIRST, revision)[0])[2] == lacks


@pytest.mark.parametrize(("revision", "lacks"), [("correction", []), ("update", ["ex_date"])])
def test_a_revision_without_a_date_does_not_make_the_event_vanish(evening, revision, lacks):
    evening.approve(evening.add(FIRST, CORRECTION)[1], effective_date=None, revision=revision)
    assert [[lack.code for lack in case.obstacles] for case in evening.evening().due] == [lacks]


def test_a_page_may_name_only_some_products(evening):
    page = web(
        "Alpha Werke: Special Dividend", "There is a special dividend of EUR 1.20 and a regular dividend of EUR 0.90."
    )
    case = evening.event_of(evening.add(FIRST, page)[0])
    assert (len(case.circulars), case.summary.disagreements, len(case.terms.products)) == (2, (), 2)


def test_a_corrected_page_keeps_the_products_that_it_omits(evening):
    first, correction = evening.add(FIRST, CORRECTION)
    evening.approve(correction, isin=None, products=evening.event_of(first).terms.products[:1])
    assert [product.code for product in evening.event_of(first).terms.products] == ["ALW", "ALWF"]


def test_a_letter_that_is_not_understood_is_named_until_it_is_decided(evening):
    _, letter = evening.add(FIRST, "Zur Sonderdividende (Eurex-Produkte ALW, ALWF) hat sich etwas ergeben.")
    assert any(outcome.problems for outcome in evening.run().outcomes if outcome.document == letter)
    evening.reject(letter)
    assert not any(outcome.problems for outcome in evening.run().outcomes)


@pytest.mark.parametrize("what", ["withdraw", "reinstate"])
def test_a_ruling_takes_the_withdrawal_out_of_the_queue(evening, what):
    first, withdrawal = evening.add(FIRST, WITHDRAWAL)
    number, waiting = evening.rule(what, first), Query(status="needs_review", decision="none")
    assert find_ids(evening.store, waiting) == []
    rulings.undo(evening.store, "Desk A", number)
    assert find_ids(evening.store, waiting) == [withdrawal]
