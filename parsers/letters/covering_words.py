"""What a covering mail or letter may say without bearing on the circular. All else is quoted to a reviewer."""

import re

from kapma.parsers.guess.revision_words import MAIL


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.I)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# A sentence of only these words can point to a circular and name its subject. None negates, replaces or gives a term.
POINTING = _words(
    """der die das den dem des ein eine einen einer eines und sowie zu zur zum für fuer von vom im in am an als bei
    mit über auf aus bzgl bezüglich betreffend betr wie hier hiermit anbei anliegend beiliegend beigefügt beigefügte
    beigefügten angehängt angehängte anhang anhänge anlage anlagen unten untenstehend nachfolgend folgende folgendes
    siehe s u sie ihnen ihr ihre ihrer ihren euch dir du ich wir uns unser unsere mich gerne gern bitte danke dank
    vielen besten erhalten erhältst erhaltet finden findest findet sende senden übersende übersenden schicke schicken
    leite leiten weiter weitergeleitet weiterleitung beachten beachtung entnehmen ist sind liegt info information
    informationen kenntnis kenntnisnahme z k zk weiteren weitere verwendung bearbeitung veranlassung ablage besprochen
    gewünscht angekündigt vereinbart heute heutige heutigen heutiges aktuelle aktuellen aktuelles neues beide beiden
    zwei drei rundschreiben rundschreibens mitteilung dokument dokumente datei dateien pdf nachricht mail e schreiben
    einzelheiten details fragen rückfragen stehen stehe verfügung jederzeit um nr eurex deutschland clearing xeur
    gesellschaft isin kapitalmaßnahme kapitalmaßnahmen kapitalmassnahme kapitalmassnahmen kapitalmaßnahmeinformation
    anpassung kapitalmaßnahmeninformation hallo guten tag morgen zusammen wg aw re fw fwd ext extern external signiert
    the a an and of on for to from with as about regarding concerning re our your you we i me us please kindly find
    see here is are attached attachment attachments enclosed below herewith following this these send sending forward
    forwarding forwarded fyi reference records attention discussed requested agreed today today's latest both two
    three circular circulars notice notices document documents file files message email note thanks thank many
    corporate action actions adjustment hi hello all"""
)
# By the type of action. A cover that names another action than the circular says something of its own.
ACTIONS = {
    "special_dividend": "sonderdividende dividende special extraordinary dividend",
    "capital_repayment": "kapitalrückzahlung capital repayment return",
    "stock_split": "aktiensplit split stock share",
    "reverse_split": "aktienzusammenlegung kapitalherabsetzung reverse split stock share consolidation",
    "bonus_issue": "gratisaktien berichtigungsaktien bonus issue shares",
    "rights_issue": "bezugsrecht bezugsrechte bezugsrechtsemission kapitalerhöhung rights issue",
    "share_distribution": "sachdividende share distribution",
    "spin_off": "abspaltung spin off demerger",
    "merger": "fusion verschmelzung merger",
    "takeover": "übernahme übernahmeangebot takeover tender offer",
    "isin_change": "änderung change",
    "name_change": "namensänderung umfirmierung name change",
    "delisting": "delisting",
}
_NAME = r"(?-i:[A-ZÄÖÜ][\w.'-]{0,30})"
GREETING = _any(
    r"(?:(?:sehr geehrte[rs]?|liebe[rs]?|hallo|hi|hello|dear|moin|servus|guten (?:tag|morgen|abend)"
    r"|good (?:morning|afternoon|evening))(?: (?:damen|herren|und|and|or|sirs?|madam|all|zusammen|team|colleagues"
    rf"|everyone|customers?|clients?|{_NAME})){{0,4}}(?:[,!] ?|\.?$)){{1,3}}"
)
CLOSING = _any(
    r"(?:(?:vielen |besten )?danke? und |(?:many )?thanks (?:and|&) )?(?:(?:mit )?(?:(?:freundliche|beste|viele|liebe"
    r"|herzliche|schöne)[nmr]? )?gr(?:ü|u|ue)(?:ß|ss)(?:en?)?|mfg|vg|lg|(?:with )?(?:(?:kind|best|warm) )?regards"
    r"|best(?: wishes)?|cheers|(?:many )?thanks|thank you|danke|vielen dank|(?:yours )?(?:sincerely|faithfully))"
    rf"(?: ?/ ?(?:kind|best) regards)?[,.!]?(?: {_NAME}){{0,3}}",
    rf"(?:ihre?|euer|eure|your)(?: {_NAME}){{1,4}}",
    r"-- ?",
)
FORWARDING = _any(
    r"[-_ ]*(?:ursprüngliche nachricht|original[- ]?(?:message|nachricht)|weitergeleitete nachricht|forwarded message"
    r"|begin forwarded message:|anfang der weitergeleiteten nachricht:)[-_ ]*",
    r"(?:am|on) [\w ,.:/]{6,50} (?:schrieb [^:]{2,90}|[^:]{2,90} wrote):",
)
HEADER = _any(r"\*?(von|from|an|to|cc|bcc|gesendet|sent|datum|date|antwort an|reply-to|betreff|subject):\*? ?(.*)")
STOCK_PHRASE = _any(
    r"[\W_]*",
    r"(?:anlagen?|anhang|anhänge|attachments?)?:? ?[<\[]*(?:cid:|image: )?[\w.-]{1,80}\.(?:pdf|png"
    r"|jpe?g|gif)(?:@[\w.]+)?[>\]]*",
    r"(?:von meinem \w+ gesendet|gesendet von (?:meinem \w+|outlook für \w+)|sent from my \w+|get outlook for \w+)\.?",
    r"(?:(?:classification|klassifizierung): )?(?:internal|intern|public|öffentlich|vertraulich|confidential)",
    r"(?:wichtigkeit|priorität|importance): (?:hoch|high|normal)",
    r"(?:wichtiger |rechtlicher )?hinweis:?|disclaimer:?|confidentiality notice:?|(?:achtung|caution|warning):?",
    r"(?:if you have|should you have|in case of|for) (?:any )?(?:further )?questions,? "
    r"(?:please )?(?:do not hesitate to "
    r"|feel free to )?(?:contact (?:us|me)|let (?:us|me) know)\.?",
    r"(?:please )?let (?:us|me) know if you have any questions\.?",
    r"bei (?:rück)?fragen (?:melden sie sich|wenden sie sich|melde dich)(?: bitte| gerne?)*"
    r"(?: an uns| bei (?:uns|mir))?\.?",
    r"for the best experience, open this pdf portfolio in acrobat \w+ or adobe reader \w+,? or later\.?",
    r"get adobe reader now!?",
)
CONTACT = _any(
    r"(?:\b(?:tel(?:efon|ephone)?|phone|fax|telefax|mobile?|[tfme]|e-?mail|web|internet)\b\.?:? ?)?"
    r"(?:[+(0][0-9 ()/-]{6,24}[0-9]|<?(?:mailto:)?[\w.+-]{1,60}@[\w.-]{1,60}>?|<?(?:https?://|www\.)\S{1,200})"
)
PARTICLES = _words(
    """von van de der des den und and of for für am an im in the i a ppa mbh plc eg gmbh co strasse straße platz
    registered office number no court"""
)
DISCLAIMER = _any(
    rf"\b(?:diese[rs]?|this|the) (?:\w+ ){{0,3}}{MAIL}\b.{{0,120}}(?:vertraulich|confidential|privileged|geschützt"
    r"|intended (?:only|solely|for)|bestimmt|viren|virus|automatisch|automatically|außerhalb|outside|extern)",
    r"(?:wenn|falls|sollten|sofern) sie nicht der .{0,30}(?:adressat|empfänger)",
    rf"(?:wenn|falls|sollten) sie diese {MAIL} (?:irrtümlich|versehentlich) erhalten",
    rf"if you (?:are not (?:the|an) (?:intended|named) (?:recipient|addressee)|(?:have )?received? this {MAIL} "
    r"(?:in error|by mistake))",
    r"(?:unerlaubte|unbefugte|unauthori[sz]ed).{0,160}(?:gestattet|untersagt|verboten|unzulässig|prohibited|forbidden)",
    r"(?:umwelt|environment).{0,60}(?:druck|print)",
    r"(?:datenschutz|personenbezogene|data protection|privacy|personal data).{0,120}(?:unter|finden|at|found|see)\b",
    r"(?:klicken sie|öffnen sie|do not (?:click|open)).{0,80}(?:absender|sender)",
)
# Without a condition, "disregard this message" may be meant.
UNCONDITIONAL = _any(r"^(?!.*\b(?:if|should|wenn|falls|sollten|sofern)\b).*(?:disregard|ignor)")
# A disclaimer has few other words than these.
LEGAL = POINTING | _words(
    """diese dieser dieses deren ihres oder nicht kein keine wenn falls sollten sofern so sein haben hat kann können
    enthält enthalten wird werden wurde darin nur ausschließlich vertraulich vertrauliche vertraulichen rechtlich
    geschützt geschützte bestimmt richtige vorgesehene beabsichtigte bezeichneten genannten adressat adressaten
    empfänger irrtümlich versehentlich informieren benachrichtigen sofort umgehend unverzüglich absender vernichten
    löschen inhalt inhalts unerlaubte unbefugte kopieren weitergabe nutzung veröffentlichung vervielfältigung jede
    gestattet untersagt verboten unzulässig denken umwelt bevor ausdrucken drucken datenschutz hinweise daten
    personenbezogener verarbeitung unter klicken öffnen links kennen stammt außerhalb organisation externen
    automatisch erstellt viren geprüft or not no if it its any may be by in at have has was that which only solely
    contain contains confidential privileged legally protected intended named recipient recipients addressee
    individual entity whom they addressed use received receive error mistake notify inform contact sender immediately
    delete destroy copies copy copying disclosure distribution unauthorized unauthorised material contents strictly
    prohibited forbidden system consider environment before printing print data protection privacy personal do click
    open unless recognize know content safe originated outside organization organisation external automatically
    generated viruses transmitted communication unsubscribe subscription subscriptions newsletter alerts notifications
    emails mails consent link list mailing time stop receiving wish want longer reply manage preferences can should
    abbestellen abzubestellen abmelden abzumelden kündigen abo abonnement einwilligung dienst diesen verteiler link
    möchten"""
)
# No signature or disclaimer speaks of these.
SUBJECT_MATTER = _any(
    r"rundschreiben|circular|dividend|anpass|adjust|ma(?:ß|ss)nahme\b|\bex\b|-tag\b|fa[ck]tor|kontrakt|contract size"
    r"|termin\b|betrag|amount|ratio\b|verhältnis|split|buche|\bbook|ignor|disregard|gilt\b|gültig"
    r"|valid|veraltet|überholt"
    r"|obsolete|outdated|falsch|wrong|entwurf|draft|\bstop|\bhold\b|warte|\bwait|\bp\.? ?s\b|\bneue[rs]?\b|entfällt"
    r"|\b(?-i:EUR|USD|CHF|GB[Pp]|SEK|NOK|DKK)\b|[€$£%]|[0-9],[0-9]|\b[0-9]{1,2}[./][0-9]{1,2}[./][0-9]"
    r"|\b[0-9]{1,2}\.? (?:jan|feb|mär|mar|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])"
)
NEGATION = _any(
    r"\b(?:nicht|kein\w*|not|don't|never|bitte|please|achtung|attention|wichtig|urgent)\b",
    r"\b(?:fehler\w*|irrtum|errors?|mistake|incorrect)\b",
)
# In a subject or a pointer: a firm's name with its legal form, where a name is expected.
FIRM = re.compile(
    r"((?i:ma(?:ß|ss)nahmen?|information|rundschreiben|circular|action|notice|\b(?:zur?|der|für|und|on|for|and)):? )"
    r"(?:[A-ZÀ-Ž][\w.'&-]{0,30} ){1,4}(?:AG|SE|KGaA|N\.?V\.?|S\.?A\.?|S\.?p\.?A\.?|(?i:plc|oyj|ltd"
    r"|inc)|ASA|AB|A/S)(?!\w)"
)
