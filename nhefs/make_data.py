"""Write interview.csv and clinic.csv from the NHEFS extract in the PyPI package causaldata.

pip install --no-deps causaldata==0.1.5
python make_data.py
"""

from importlib.metadata import distribution
from pathlib import Path

import pandas as pd

NAMES = {
    "sex": "sex",
    "age": "age",
    "school": "school_years",
    "ht": "height",
    "income": "income_1971",
    "smokeintensity": "cigarettes_1971",
    "wt71": "weight_1971",
    "cholesterol": "cholesterol_1971",
    "qsmk": "quit_smoking",
    "wt82_71": "weight_gain",
    "sbp": "systolic_1982",
    "death": "died_by_1992",
}
LACKS = {
    "interview": ["height", "cholesterol_1971", "systolic_1982"],
    "clinic": ["school_years", "income_1971"],
}


def main() -> None:
    source = distribution("causaldata").locate_file("causaldata/nhefs/nhefs.dta")
    people = pd.read_stata(str(source)).sort_values("seqn")[list(NAMES)].rename(columns=NAMES)
    people = people.astype(float).round(1) + 0.0
    people["sex"] = people["sex"].map({0: "male", 1: "female"})
    for name in ("quit_smoking", "died_by_1992"):
        people[name] = people[name].map({0: "no", 1: "yes"})
    for start, (half, lacking) in enumerate(LACKS.items()):
        rows = people.iloc[start::2].drop(columns=lacking)
        rows.to_csv(
            Path(__file__).with_name(f"{half}.csv"), index=False, float_format="%g", lineterminator="\n"
        )


if __name__ == "__main__":
    main()
