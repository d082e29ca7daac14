"""What the words in a table's headings mean, in the languages that weather services use."""

import re
import unicodedata
from typing import Literal

Role = Literal["year", "month", "day", "day of year", "dekad", "pentad", "date", "hour", "minute", "age"]
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|(?:BP|AD|CE|BCE?)(?![A-Za-z]))")
"""Where two words meet without a space, as in TotalRain and ageBP."""


def fold(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return unicodedata.normalize(
        "NFC", "".join(letter for letter in letters if not unicodedata.combining(letter))
    )


def tokens(text: str) -> list[str]:
    """The folded words and numbers of a name: "TotalRain_2" gives total, rain, 2."""
    return re.findall(r"[^\W\d_]+|\d+", fold(_JOINT.sub(" ", text)))


def word_set(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


MONTH_NAMES = tuple(
    "January February March April May June July August September October November December".split()  # noqa: SIM905
)
_MONTHS_ELSEWHERE = (
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber mrz april maj juni juli augusti september oktober november desember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januarie februarie mrt april mei junie julie agustus september oktober nopember desember",
    "januari pebruari maret april mei juni juli agt september oktober november desember",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "ιανουάριος φεβρουάριος μάρτιος απρίλιος μάιος ιούνιος ιούλιος αύγουστος σεπτέμβριος οκτώβριος "
    "νοέμβριος δεκέμβριος",
    "يناير فبراير مارس أبريل مايو يونيو يوليو أغسطس سبتمبر أكتوبر نوفمبر ديسمبر",
)


def _month_spellings() -> dict[str, int]:
    """Every name and every start of a name, of three letters or more, that means one month only."""
    meanings: dict[str, set[int]] = {}
    for language in (" ".join(MONTH_NAMES), *_MONTHS_ELSEWHERE):
        for month, name in enumerate(fold(language).split(), 1):
            for length in range(3, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(month)
    return {spelling: min(months) for spelling, months in meanings.items() if len(months) == 1}


MONTHS = _month_spellings()


def month_number(text: str) -> int:
    """The month that a cell names, or 0."""
    return MONTHS.get(fold(text).rstrip("."), 0)


_ROLES: dict[Role, frozenset[str]] = {
    "date": word_set(
        "date dates datetime time timestamp fecha data datum tarih tanggal dato tid дата ημερομηνία 日期 "
        "年月日 年月 日付 تاريخ التاريخ yyyymmdd yyyymm aaaammjj aaaamm yearmonth ym period periodo période"
    ),
    "day of year": word_set("doy yday jday julian dayofyear"),
    "dekad": word_set("dekad dekade decad décade decadia"),
    "pentad": word_set("pentad pentade pentada"),
    "day": word_set("day dy dd da dia dias jour jj tag giorno dag gün hari dzień день 日 ημέρα يوم"),
    "month": word_set(
        "month months mo mon mn mth mes meses mois monat mese maand ay bulan месяц 月 月份 μήνας شهر"
    ),
    "year": word_set(
        "year years yr yrs yyyy yy wy año anio años année années an aaaa jahr anno jaar yıl tahun rok år год "
        "年 年份 έτος سنة السنة season saison temporada"
    ),
    "hour": word_set("hour hr hh hhmm hora heure stunde uhrzeit ora uur saat час 时"),
    "minute": word_set("minute minuto mi"),
    "age": word_set("age ages bp ka kyr kyrs kya mya myr ybp yrbp calbp kabp kyrbp edad idade alter"),
}
_TIME_WORDS = frozenset().union(*_ROLES.values())


def is_time_word(text: str) -> bool:
    """Whether a cell is nothing but a heading such as "Year" or "Date"."""
    words = tokens(text)
    return 0 < len(words) <= 2 and all(word in _TIME_WORDS for word in words)


_BACKWARD = re.compile(
    r"(?i:(?<![a-z])(?:(?:y|yr|cal|ka|kyr)?b\.?p|b2k|b1950|vor heute|antes d\w+ presente|a[nñ]o?s a\.?p|"
    r"before (?:the )?(?:present|(?:ad )?\d{4})|ago|[km]ya|ka)(?![a-z]))"
    r"|(?<![A-Za-z])Ma(?![a-z])"
)
_BEFORE_CHRIST = re.compile(r"(?i)(?<![a-z])(?:b\.?c\.?e?|v\. ?chr|av\. ?j)(?![a-z])")
_COMMON_ERA = re.compile(r"(?i)(?<![a-z.])(?:c\.?e|a\.?d)(?![a-z])")
_DATES = _ROLES["date"] - word_set("time timestamp period periodo")


def stated_direction(text: str) -> Literal["forward", "backward"] | None:
    """Which way a time's numbers count, if its heading says. Years "BC/AD" are negative before the era."""
    text = _JOINT.sub(" ", text)
    if _BACKWARD.search(text):
        return "backward"
    if _COMMON_ERA.search(text):
        return "forward"
    return "backward" if _BEFORE_CHRIST.search(text) else None


def names_date(name: str) -> bool:
    """Whether a heading says "date", and not merely "time" or "date in years"."""
    words = set(tokens(name))
    return bool(words & _DATES) and role(name) == "date" and not words & (_ROLES["year"] - {"yyyy", "yy"})


def role(name: str) -> Role | None:
    """The part of a date that a heading suggests. The cells below it have the last word."""
    words = set(tokens(name))
    # Alone, BC is as likely black carbon, and CE a state of Brazil.
    if (words & _TIME_WORDS or words & {"cal", "b"} or name == "Ma") and (
        direction := stated_direction(name)
    ):
        return "year" if direction == "forward" else "age"
    if words & _ROLES["age"]:
        return "age"
    if words & {"max", "maximum", "min", "minimum", "wettest", "highest"}:
        return None  # The day of a month's heaviest rain does not date the month.
    stem = tokens(re.sub(r"[(\[].*", "", name))
    words = set(stem)
    if {"yyyy", "mm"} <= words:
        return "date"
    if names_rain(name) or words & _RAIN_CODES:
        # "Rain year" is a year, and "rain per year" is not.
        words = {stem[1]} & {"year", "date", "season"} if len(stem) == 2 and "/" not in name else set()
    if len(words) > 4:
        return None
    found = [part for part, known in _ROLES.items() if words & known]
    if "day" in found and "year" in found and "month" not in found:
        return "day of year"
    return found[0] if found else None


_RAIN = re.compile(
    r"rain(?<!grain)(?<!drain)(?<!train)(?<!terrain)|precip|prectot|prcp|pluie|pluvi|lluvia|chuva|"
    r"niederschl|neerslag|pioggia|yagis|hujan|nedb[oø]r|nederbord|reenval|осадк|βροχ|降水|降雨|雨量|강수|مطر|مطار"
)
_RAIN_CODES = word_set(
    "pr prec pre ppt pcp pcpn pp ppn rr rrr rf rsk rs tp p regen opad opady chirps rfh rfe"
)
_ABOUT_RAIN = word_set(
    "anomaly anomalies anom anomalia anomalie departure deviation normal normals percent pct percentile rank "
    "flag flags quality qualité qc q qn attributes code comment comments remark remarks status source type "
    "count number num nb probability max mx maximum maxima min "
    "minimum highest lowest intensity cumulative cum cumsum running ytd moving smooth smoothed trend "
    "error err sd std stdev uncertainty missing index ind spi pixels qflag mflag sflag mdpr dapr dwpr"
)
_SPANS = word_set("days dias jours tage hours duration period")
_OTHER_QUANTITY = re.compile(
    r"\b(?:temp\w*|tm(?:ax|in|ean|ed|oy)|tavg|tas|t 2 m|[th]x|tn|hm(?:ax|in)|humid\w*|umidade|humedad|wind|"
    r"ws|wd|vent|vento|viento|sun|sunh|sunshine|sunrise|sunset|daylight|insola\w*|radia\w*|allsky|solar|srad|evap\w*|"
    r"et 0|eto|pet|snow\w*|snwd|neige|pressure|pres|slp|cloud\w*|dew\w*|frost|ndvi|evi|cover|biomass|"
    r"discharge|flow|runoff|deg ?[cf]|celsius|fahrenheit|температур\w*)\b"
)
_POSITION = word_set(
    "lat latitude latitud lon long lng longitude longitud elevation elev altitude alt height id no nr "
    "unnamed row record staid souid x y"
)
_PLACE = word_set(
    "station stations stn sta site gauge gage estación estação estacao poste posto postos stazione istasyon "
    "stasiun станция location place name nom nome nombre region subdivision district division state province "
    "country county city town municipio municipios basin catchment plot farm staid id entity entidad estado "
    "pcode parcela quadrat transect paddock"
)
_VARIABLE = word_set("element variable parameter param datatype indicator measure scenario model unit units")
_SOURCE = word_set("sensor satellite platform spacecraft instrument treatment species run replicate")
_VALUE = word_set("value valor valeur valore wert amount total sum")
_FLAG = word_set(
    "flag flags quality qc status comment comments remark remarks note notes qa qflag reliability"
)


def names_rain(text: str) -> bool:
    """Whether a text has a full word for rain in it."""
    return bool(_RAIN.search(fold(text)))


def rain_position(text: str) -> int:
    """Where the first word for rain starts in a folded text, or -1."""
    found = _RAIN.search(text)
    return found.start() if found else -1


def names_other_quantity(text: str) -> bool:
    return "°" in text or bool(_OTHER_QUANTITY.search(" ".join(tokens(text))))


def is_bookkeeping(name: str) -> bool:
    """Whether a column holds positions, identifiers or flags rather than measurements."""
    words = set(tokens(name))
    if words & {"station", "site", "gauge"} and len(words) > 1 and not words & {"number", "code", "id", "no"}:
        return False  # "Station A" heads that station's values.
    if words & {"id", "pcode"} and not names_rain(name):
        return True
    return bool(words) and (
        words <= _POSITION | _PLACE | _FLAG | _SOURCE | {"code", "number", "num", "m", "deg"}
    )


def rain_rank(name: str) -> int:
    """0 if a name means an amount of rain, 1 if it does not say, and 2 if it means something else."""
    words = tokens(name)
    if (
        re.search(r"%|precip(?:prob|cover|type)", fold(name))
        or set(words) & _ABOUT_RAIN
        or is_bookkeeping(name)
    ):
        return 2
    if set(words) & _SPANS and not {"mm", "inch", "inches"} & set(words):
        return 2
    if names_rain(name):
        return 0
    if names_other_quantity(name):
        return 2
    return 0 if words and (words[0] in _RAIN_CODES or words[-1] in _RAIN_CODES - {"p"}) else 1


def names_value(name: str) -> bool:
    return bool(set(tokens(name)) & _VALUE)


def names_whole_year(name: str) -> bool:
    """Whether a heading beside the months stands for all twelve."""
    words = set(tokens(name)) - {"mm", "in", "inches"}
    return bool(words) and words <= word_set("ann annual anual annuel annuo year total totale sum summe jahr")


def names_place(name: str) -> bool:
    return bool(set(tokens(name)) & _PLACE) and not names_rain(name)


def names_source(name: str) -> bool:
    """Whether a column says which sensor, treatment or run a value comes from."""
    return bool(set(tokens(name)) & _SOURCE)


def names_variable(name: str) -> bool:
    return bool(set(tokens(name)) & _VARIABLE) and not names_rain(name)


def names_flag(name: str) -> bool:
    return bool(set(tokens(name)) & _FLAG)
