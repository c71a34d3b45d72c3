"""Analyses of simulated data that between them take every path through the report."""

from functools import cache

import numpy as np
import pandas as pd

from allsubsets import analyze
from allsubsets.examples import restaurant
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report

ITEMS = ["Staff", "Speed", "Price", "Range", "Website", "Crowding"]
AWKWARD = [
    "=1+1",
    "#N/A",
    "店員の対応と接客態度",
    "<b>R&D</b> $5 $6",
    "bell\x07 _x0041_",
    "Скорость",
]
QUESTION = "Thinking about your most recent visit, how satisfied were you with the "


def survey(rows=400):
    """Ratings of 1 to 5. Crowding is a negative driver, and Price matters more in the North."""
    rng = np.random.default_rng(5)
    latent = 0.5 * rng.normal(size=(rows, 1)) + rng.normal(size=(rows, len(ITEMS)))
    ratings = np.clip(np.round(latent + np.array([3.9, 2.8, 2.9, 3.6, 3.2, 3.3])), 1, 5)
    region = rng.choice(["North", "South", "Islands"], rows, p=[0.46, 0.44, 0.1])
    overall = ratings @ [0.7, 0.6, 0.1, 0.2, 0.05, -0.55] + rng.normal(size=rows)
    overall += 0.6 * (ratings[:, 2] - 3) * (region == "North")
    return pd.DataFrame(ratings, columns=ITEMS).assign(
        Region=region,
        Weight=rng.uniform(0.4, 1.8, rows),
        Overall=np.clip(np.round(overall + 3), 0, 10),
    )


def wide(terms, rows):
    rng = np.random.default_rng(terms)
    x = 0.4 * rng.normal(size=(rows, 1)) + rng.normal(size=(rows, terms))
    y = x @ (1 / np.arange(1, terms + 1)) + rng.normal(size=rows)
    return pd.DataFrame(x, columns=[f"Item {j + 1}" for j in range(terms)]).assign(Y=y)


def mixed_scripts():
    """Forty long names, in batteries as survey tools export them."""
    batteries = {
        "Satisfaction with: {}": [
            *("Network coverage (dropouts and voice quality)", "Network speed", "Roaming"),
            *("Clarity of the monthly bill (paper or online)", "Time taken to reach an adviser"),
        ],
        "How much do you agree with each statement? [{}]": [
            "The people who answered my call knew what to do and did it without passing me on",
            *(
                "Prices are fair",
                "The app is easy to use",
                "I trust this company",
                "Offers suit me",
            ),
        ],
        "Wie zufrieden sind Sie insgesamt mit der {}?": [
            *("Kundendiensterreichbarkeit", "Vertragslaufzeit", "Beratung im Geschäft"),
            *("Lieferung", "Auswahl an Geräten"),
        ],
        "Насколько вы довольны следующим - {}": [
            *("Скорость мобильного интернета за городом", "Цена", "Поддержка", "Связь", "Тарифы")
        ],
        "当社のサービスについてお答えください：{}": [
            *("店員の対応と接客態度", "料金", "通信速度", "アプリの使いやすさ"),
            "故障したときの修理の受付から返却までにかかった日数と、その間の連絡のわかりやすさ",
        ],
        "请问您对我们最近的这家分店的{}是否满意？": [
            "服务态度",
            "服务速度",
            "价格",
            "环境",
            "位置",
        ],
        "ما مدى رضاك عن الجوانب التالية من الخدمة؟ [{}]": [
            *("سرعة الرد على المكالمات", "السعر", "تغطية الشبكة 5", "وضوح الفاتورة", "التطبيق")
        ],
        "{}": [
            "עד כמה אתם מרוצים מזמן ההמתנה לנציג שירות בפנייה האחרונה (2024)",
            "ความพึงพอใจต่อความรวดเร็วในการให้บริการของพนักงานที่ศูนย์บริการ",
            "고객센터 상담원의 친절함과 문제 해결 능력에 얼마나 만족하십니까?",
            "satisfaction_with_the_handling_of_the_most_recent_complaint_in_store",
            "Thinking of everything that happened from the day when you ordered until the day "
            "when the engineer left your home, how well were you kept informed?",
        ],
    }
    names = [stem.format(items[at]) for at in range(5) for stem, items in batteries.items()]
    rng = np.random.default_rng(40)
    latent = (
        0.5 * rng.normal(size=(600, 1)) + rng.normal(size=(600, 40)) + rng.uniform(2.6, 3.8, 40)
    )
    ratings = pd.DataFrame(np.clip(np.round(latent), 1, 5), columns=names)
    overall = ratings @ rng.permutation(1 / np.arange(2, 42)) + rng.normal(size=600) / 2
    question = "Taking everything into account, how satisfied are you with us as your provider?"
    return ratings.assign(**{question: np.clip(np.round(overall - 3.5), 0, 10)})


def azen_matrix():
    """Table 1 of Azen and Budescu (2003)."""
    names = ["Y", "X1", "X2", "X3", "X4"]
    correlations = [
        [1, 0.6, 0.3, 0.4, 0.5],
        [0.6, 1, 0.8, 0.1, 0.3],
        [0.3, 0.8, 1, 0.1, 0.1],
        [0.4, 0.1, 0.1, 1, 0.5],
        [0.5, 0.3, 0.1, 0.5, 1],
    ]
    return pd.DataFrame(correlations, index=names, columns=names)


def _survey(data=None, x=ITEMS, **options):
    options = {"bootstrap": 100, "extra_sheets": "all"} | options
    data = survey() if data is None else data
    return analyze(
        data if "weights" in options else data.drop(columns="Weight"), "Overall", x, **options
    )


def _gappy():
    data = survey()
    data.loc[::3, "Website"] = np.nan
    data.loc[::40, "Price"] = 99
    return _survey(data, extra_sheets=())


def _awkward():
    data = survey().rename(columns=dict(zip(ITEMS, AWKWARD, strict=True)))
    data["Region"] = data["Region"].replace({"North": "=NOW()", "South": "@南"})
    return _survey(data, AWKWARD, by="Region", labels={"Overall": "=SUM(A1)"})


def _long():
    labels = {name: f"{QUESTION}{name.lower()} at this branch of the store?" for name in ITEMS}
    labels["Overall"] = "Taking everything into account, how likely are you to recommend us?"
    return _survey(labels=labels, by="Region")


def _logistic():
    data = survey()
    return _survey(data.assign(Overall=(data["Overall"] > 6) * 1), model="logistic", bootstrap=30)


def _perfect():
    data = survey(60)
    return _survey(data.assign(Overall=2 * data["Staff"] + data["Speed"]), ITEMS[:4])


def _unrelated():
    data = survey(80)
    return _survey(data.assign(Overall=np.random.default_rng(1).normal(size=80)), noise=True)


CASES = {
    "restaurant": lambda: analyze(restaurant()),
    "everything": lambda: _survey(measures="all", weights="Weight", by="Region", noise=True),
    "no_bootstrap": lambda: _survey(bootstrap=0, by="Region"),
    "always": lambda: _survey(always=["Price"], max_size=3),
    "groups": lambda: _survey(x=[*ITEMS, "Region"], groups={"Offer": ["Price", "Range"]}),
    "interaction": lambda: _survey(x=["Staff", "Price", "Region", "Price:Region"]),
    "one": lambda: _survey(x=["Staff"]),
    "two": lambda: _survey(x=["Staff", "Crowding"], interval="bca"),
    "matrix": lambda: analyze(azen_matrix(), "Y", extra_sheets="all"),
    "matrix_n": lambda: analyze(azen_matrix(), "Y", n=100, bootstrap=100, extra_sheets="all"),
    "sampled": lambda: _survey(method="sampled", by="Region", bootstrap=30),
    "unproved": lambda: analyze(wide(34, 120), "Y", budget=3000, extra_sheets="apa"),
    "wide": lambda: analyze(wide(70, 400), "Y", budget=20000, extra_sheets=["apa", "measures"]),
    "gappy": _gappy,
    "awkward": _awkward,
    "long": _long,
    "scripts": lambda: analyze(mixed_scripts(), bootstrap=30, budget=20000),
    "logistic": _logistic,
    "perfect": _perfect,
    "unrelated": _unrelated,
}


@cache
def result(case):
    return CASES[case]()


@cache
def report(case):
    return build_report(source_of(result(case)))
