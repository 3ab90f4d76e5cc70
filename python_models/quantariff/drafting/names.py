"""What a column's name says, as ideas that are the same in any spelling and several languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

WORDS = {
    "claim": "claim claims clm clms sinistre sinistres sin schaden schaeden schade schades skad "
    "skade skador siniestro siniestros sinistro sinistri case",
    "loss": "loss losses",
    "event": "accident accidents acc occurrence occur occurred occ event events incident incidents "
    "survenance injury dol ocurrencia",
    "count": "n cnt count counts anzahl anz nombre ant antal aantal freq frequency qty",
    "number": "nb nbr num number no nr numero nummer",
    "id": "id ids ref reference key uuid guid identifier",
    "index": "index idx row rows rownames unnamed obs seq serial line record",
    "policy": "policy pol contract contrat vertrag vertrags police polis poliza polizza cert",
    "client": "client customer cust holder policyholder member kunde kunden household account",
    "vehicle": "vehicle veh car vin plate lic registration reg risk item",
    "amount": "amount amt cost costs cst kost kosten montant betrag aufwand importe importo bedrag "
    "charge charges cout coste costo last lasten",
    "size": "size value val severity sev",
    "paid": "paid payment payments pay payout pmt indemnity reglement zahlung zahlungen pagado",
    "incurred": "incurred incd",
    "ultimate": "ultimate ult",
    "reserve": "reserve reserves outstanding os provision ruckstellung",
    "recovery": "recovery recoveries recovered salvage subrogation recours ibnr ceded",
    "expense": "alae ulae lae dcc expense expenses fee fees commission tax frais",
    "restated": "adj adjusted indexed inflated trended restated revalued capped cap real log ln "
    "scaled initial developed discounted max largest predicted pred expected fitted asif",
    "mean": "avg average mean per moyen",
    "ratio": "ratio rate pure burning",
    "total": "total tot agg aggregate all overall gesamt sum cumulative",
    "gross": "gross ground up fgu brutto",
    "net": "net netto",
    "movement": "incremental increment movement change transaction trans txn",
    "exposure": "exposure exposures expo expos exposition exposicion esposizione jahreseinheiten "
    "ecy evy",
    "exp": "exp",
    "length": "duration dur term length time period duree dauer laufzeit fraction frac",
    "earned": "earned",
    "written": "written",
    "insured": "insured insureds assured policies holders exposed force covered",
    "years": "years yrs",
    "year": "year yr annee jahr ano anno",
    "months": "months mths mos",
    "month": "month mth mois monat",
    "days": "days day jours tage dias",
    "annual": "annual annualised annualized yearly",
    "premium": "premium premiums prem gwp gep prime pramie praemie beitrag prima premio premie",
    "date": "date dt datum fecha dat",
    "start": "start begin beg beginn inception incept effective eff from debut effet inicio von",
    "end": "end expiry expiration expire expires to until thru fin ende ablauf bis echeance",
    "report": "report reported reporting rep notified notification declaration declared melde",
    "valuation": "valuation valued evaluation eval snapshot asat asof extract stichtag",
    "closed": "closed close closing settled settlement settle settl finalised finalized status "
    "open reopened censored delay lag litigated lapse lapsed cancelled canceled",
    "history": "prior prev previous past hist history historic historical old ncd ncb bonus free "
    "since ly before",
    "driver": "driver drivers driving drv driv licence license work age",
    "deductible": "deductible deduct deduc ded excess xs franchise selbstbehalt franquicia",
    "limit": "limit lim plafond deckungssumme",
    "peril": "peril perils guarantee garantie cause",
    "cover": "cover coverage cov benefit section head",
    "kind": "type kind code category cat name",
    "currency": "currency ccy devise wahrung moneda",
    "flag": "flag ind indicator has is had",
}
FILLER = "of de du in the on at a s 0 usd eur gbp chf aud cad sek nok dkk"
IDEAS = {word: idea for idea, words in WORDS.items() for word in words.split()}
IDEAS |= dict.fromkeys(FILLER.split(), "")
# A compound word must hold one of these ideas, or `none` would be read as `no` and `n`.
CORE = ("claim", "loss", "policy", "exposure", "amount", "premium", "date", "year", "paid")
# No ordinary word starts or ends with these.
GLUED = "claims?|clm|amount|amt|exposure|premium|schaden|incurred|policy|days|^num(?!b|er)"
PHRASES = {
    r"\bas (at|of)\b": "asat",
    r"\b(no|without) claims? (?=disc|bon|cred|year|yr)|\blast (?=year|yr|\d)": "prior ",
    r"\b(on|at) (risk|cover)\b": "exposed",
    r"\bto date\b(?<!^to date)": "",
    r"\bo s\b": "os",
    r"\bsum (insured|assured|ins)\b": "tiv",
    r"\b(exp date|date exp)\b": "expiry date",
}
LONGEST_WORD = 40


@dataclass(frozen=True)
class Name:
    """`label` is the words that stand for no idea, such as a peril's."""

    ideas: frozenset[str]
    label: tuple[str, ...]
    words: tuple[str, ...]

    def has(self, *ideas: str) -> bool:
        return not self.ideas.isdisjoint(ideas)

    def is_only(self, *ideas: str) -> bool:
        return not self.label and bool(self.ideas) and self.ideas.issubset(ideas)

    def without(self, *ideas: str) -> list[str]:
        return [word for word in self.words if IDEAS.get(word) not in ideas]


@cache
def read_name(name: str) -> Name:
    plain = unicodedata.normalize("NFKD", name.replace("#", " no "))
    plain = "".join(char for char in plain if not unicodedata.combining(char))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", plain)
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))
    for phrase, word in PHRASES.items():
        text = re.sub(phrase, word, text)
    words = [part for word in text.split() for part in _parts(word)]
    ideas = frozenset(IDEAS[word] for word in words if IDEAS.get(word))
    return Name(ideas, tuple(word for word in words if word not in IDEAS), tuple(words))


def _parts(word: str) -> list[str]:
    """Splits a compound word, such as `numclaims` or `IDpol`."""
    if word in IDEAS or len(word) > LONGEST_WORD:
        return [word]
    known = _known_parts(word)
    has_core = known and any(IDEAS[part] in CORE for part in known)
    if known and has_core and all(len(part) > 1 for part in known[known[0] == "n" :]):
        return list(known)
    return [part for part in re.split(f"^({GLUED})|({GLUED})$", word) if part]


@cache
def _known_parts(word: str) -> tuple[str, ...] | None:
    if not word:
        return ()
    for size in range(len(word), 0, -1):
        if word[:size] in IDEAS and (rest := _known_parts(word[size:])) is not None:
            return word[:size], *rest
    return None
