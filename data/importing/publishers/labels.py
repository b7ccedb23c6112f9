"""What the titles and headings of national offices' tables say, in Europe's larger languages."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from ...files.cells import OLDEST, tidy
from ...inputs.periods import Span
from ..series.dataset import DECEMBER, JANUARY, JULY, STATED, UNKNOWN, Group

_LETTERS = str.maketrans(
    {"\u0142": "l", "\u00f8": "o", "\u00e6": "ae", "\u2030": " per 1000", "_": " "}
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
)


def _any(forms: str) -> re.Pattern[str]:
    """Whole words. In `forms` a space parts them, and a tilde stands for a space."""
    return re.compile(rf"(?<![a-z])(?:{'|'.join(forms.split()).replace('~', ' ')})(?![a-z])")


AGE = _any(r"ages? agegroup alter\w* edad\w* eta idade leeftijd \w*alder wiek vek ika ^x$")
YEAR = _any(
    "year time period[oe]? date jahr stichtag zeit ano anno annee jaar perioden ar rok vuosi"
)
SEX = _any("sex[eo]? gender geschlecht sesso geslacht kon kjonn plec pohlavi sukupuoli")
AREA = _any("country area geo(graphy)? region location name land pays pais paese territorio")
# Columns that say nothing about who is counted, or when.
IDLE = _any(
    r"codes? codigo codice id index ^n[or]\.?$ notes? flags? year~of~birth birth~year naissance "
    r"geburtsjahr nacimiento"
)
PROJECTED = _any(
    r"pro[jy]e[ck]\w+ proiezion\w previsioni forecast \w*vorausberech\w+ \w*prognos\w+"
)
THOUSANDS = _any(
    r"thousands? tausend tsd miles milliers migliaia milhares tusental tys (1~?|1[.,]|')000s?"
)
# An actuary's table has commutation columns, and its M(x) is no death rate.
COMMUTED = re.compile(r"\bn\(x\)")
# Lines whose years and countries are not those of the figures.
IMPRINT = _any("sources? quelle fuente fonte copyright updated published released extracted stand")
_FEMALE = _any(
    r"females? wom[ae]n girls weiblich\w* frauen mujer(es)? femmes? feminin\w* femmine donne "
    r"mulher(es)? vrouwen kvinnor kvinder kvinner kobiety zeny naiset"
)
_MALE = _any(
    r"males? m[ae]n boys mae?nnlich\w* mae?nner hombres? varones hommes? masculin\w* maschi "
    r"uomini homens mannen maend menn mezczyzni muzi miehet"
)
_TOTAL = _any(
    r"tot total[et]? totaal all both persons insgesamt zusammen gesamt summe ambos todas? todos "
    r"ensemble tous tutte i~alt samtliga ogolem razem celkem yhteensa ^t$"
)
_UNKNOWN = _any(r"unknown not~stated unbekannt desconocida no~consta inconnu ignota onbekend")
_BELOW = r"under|below|less than|unter|menos|menor(?:es)?|moins|meno di|jonger dan|<"
_ABOVE = (
    r"\+|>=|\u2265|plus|(?:and|or|und|oder|u\.?|y|o|e|et|ou|en|of|och|og|i|a) "
    r"(?:over|older|above|more|mehr|alter|mas|plus|oltre|piu|mais|ouder|meer|derover|wiecej|vice)"
)
_AGE_WORDS = _any(
    r"aged? ages years? yrs old jahren? jahr -?jahrige anos? ans? anni anno jaar ar lata? let "
    r"de da von van from y(?=\d)"
)
# The columns of a life table, and others that hold no count. The first that fits is meant.
_MEASURES = {
    "qx": _any(r"n?q~?\(?x(,n)?\)? (death~)?probabilit\w+(?!~of~surv|~di~sopr) sterbewahrsch\w+ "
               r"probabilidad riesgo~de~muerte quotients? sterftekans dodsrisk\w*"),
    "mx": _any(r"n?m~?\(?x(,n)?\)? death~rates? mortality~rates? tasa~de~mortalidad sterberate"),
    "ex": _any(r"e~?\(?x\)? life~expectancy expectation \w*lebenserwartung esperan[zc][ae] "
               r"speranza"),
    "other": _any(r"n?[ldtpan]~?\(?x(,n)?\)? % per~?cent\w* share prozent anteil porcentaje ratio "
                  r"median lives survivors uberleben\w+"),
}  # fmt: skip
_HOLDS = {
    "death_rate": _any(
        r"life~?tables? \w*sterbetafel\w* tablas?~de~mortalidad tables?~de~mortalite "
        r"tavol[ae]~di~mortalita death~rates? mortality~rates?"
    ),
    "life_expectancy": _MEASURES["ex"],
    "fertility": _any(r"fertility tfr asfr geburtenziffer\w* fecundidade? fecondit[ea]"),
    "net_migration": _any(r"net~migration wanderungssaldo saldo~migratorio solde~migratoire"),
    "deaths": _any(r"deaths gestorbene sterbefalle defunciones deces decessi"),
    "": _any(r"births \w*migra\w+ labou?r \w*employ\w+ households marriages"),
    "population": _any(
        r"population bevolkerung\w* einwohner poblacion popolazione populacao bevolking "
        r"befolkning\w* folkmangd\w* folketal ludnosc obyvatel\w* vaesto"
    ),
}
_DAYS = {
    DECEMBER: r"31\W{1,2}12\b|12-31|31\D{1,5}d[ei][czs]|december 31|year.end|jahresende",
    JULY: r"\bmid\b|30\W{1,2}0?6\b|06-30|07-01|30\D{1,5}(jun|juin|giu)|july 1"
    r"|\b1\D{1,5}(jul|juil|lug)",
    JANUARY: r"\b0?1\W{1,2}0?1\W|01-01|\b1\D{1,5}(jan|ene|gen)|january 1",
}
_YEARS = re.compile(
    r"(?<![\d.,]\d)(?<!\d)((?:19|20|21)\d\d)(?: ?(?:-|/|to) ?(\d{4}|\d\d(?![-/\d])))?(?!\d)"
)


class Label(NamedTuple):
    """What one cell says. It may say several things, as "Men 2023" does."""

    sex: str | None
    span: Span | None
    measure: str | None
    total: bool


def words(value: Any) -> str:
    """In lower case, without accents, and with single spaces."""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    text = unicodedata.normalize("NFKD", tidy(value)[:400].casefold().translate(_LETTERS))
    text = " ".join("".join(x for x in text if not unicodedata.combining(x)).split())
    return re.sub(r"^(\d+)\.0$", r"\1", text) if isinstance(value, float) else text


@lru_cache(maxsize=4096)
def label(text: str, spanish: bool = False) -> Label:
    """`spanish`: M stands for mujeres, as it does beside H."""
    letters = {"f": "female", "w": "female", "k": "female", "h": "male"}
    letter = re.fullmatch(r"([a-z])(?: ?\d+\+?| tot)?", text)
    sex = (letters | {"m": "female" if spanish else "male"}).get(letter[1]) if letter else None
    female, male = bool(_FEMALE.search(text)), bool(_MALE.search(text))
    if female != male:
        sex = "female" if female else "male"
    measure = next((name for name, form in _MEASURES.items() if form.search(text)), None)
    total = (female and male) or bool(_TOTAL.search(text) and not re.search(r"\d tot \d", text))
    return Label(
        sex, next(iter(found), None) if len(found := spans(text)) == 1 else None, measure, total
    )


def spans(text: str) -> set[Span]:
    """The years and periods in a text. 2021/23 ends in 2023."""
    found = ((int(a), int(a[: 4 - len(b)] + b)) for a, b in _YEARS.findall(text))
    return {(first, max(first, last)) for first, last in found}


@lru_cache(maxsize=4096)
def ages(text: str) -> Group | None:
    """Also STATED for all ages, and UNKNOWN."""
    if not re.search(r"\d", text):
        return UNKNOWN if _UNKNOWN.search(text) else STATED if _TOTAL.search(text) else None
    if text == "999":
        return STATED
    text = _MALE.sub("", _FEMALE.sub("", re.sub(r"^[mf] ?(?=\d)|[*]|\(\w\)$", "", text)))
    text = " ".join(_AGE_WORDS.sub(" ", text).replace(":", " ").split())
    if found := re.fullmatch(rf"(?:{_BELOW}) ?(\d{{1,2}})", text):
        first, last = 0, int(found[1]) - 1
    elif found := re.fullmatch(rf"(\d{{1,3}}) ?(?:{_ABOVE})|(?:>=|\u2265) ?(\d{{1,3}})", text):
        first, last = int(found[1] or found[2]), OLDEST
    elif found := re.fullmatch(
        rf"(\d{{1,3}})(?:(?: ?(?:-|to|bis|a|tot|till) ?| )({_BELOW})? ?(\d{{1,3}}))?", text
    ):
        # The Dutch "0 tot 5", like "0 bis unter 5", ends at 4.
        first, last = int(found[1]), int(found[3] or found[1]) - bool(found[2] or "tot" in text)
    else:
        return None
    return (first, last) if first <= min(last, 130) else None


def meant(labels: Iterable[Group], whole_life: bool) -> dict[Group, Group]:
    """What labels mean that give only first ages (0, 5, 10), or each next group's (0-5, 5-10).

    In a table of a `whole_life`, a last age of 85 or more stands for all who are older.
    """
    groups = sorted({ages for ages in labels if ages[0] >= 0})
    steps = [b[0] - a[0] for a, b in pairwise(groups)]
    found = {ages: ages for ages in groups}
    # A table with regular steps that has lost rows must not close up over them.
    step = max(steps, key=steps.count, default=1)
    if len(groups) > 2 and all(a[1] == b[0] for a, b in pairwise(groups)):
        found = {(a, b): (a, b - (b < OLDEST)) for a, b in groups}
    elif step > 1 and all(last in (first, OLDEST) for first, last in groups):
        for (first, last), gap in zip(groups, [*steps, step], strict=True):
            found[first, last] = (first, max(last, first + min(gap, step) - 1))
    if whole_life and groups and groups[-1][1] >= 85 and max(x[1] for x in groups) < OLDEST:
        found[groups[-1]] = (groups[-1][0], OLDEST)
    return found


def holds(text: str) -> str | None:
    """The input that a title names. Empty if it names something else."""
    return next((name for name, form in _HOLDS.items() if form.search(text)), None)


def day(text: str) -> str | None:
    return next((day for day, form in _DAYS.items() if re.search(form, text)), None)


def per(text: str) -> int | None:
    """The 1000 of "per 1,000 women"."""
    found = re.search(r"\b(?:per|pour|por|je|pro) (mille?|1(?:00)?[ .,]?000)\b", text)
    return int(re.sub(r"\D", "", found[1]) or 1000) if found else None
