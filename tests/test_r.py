"""Against R itself: its files, its survey package, and the programs that read the exports.

Each test skips where `Rscript` or its package is absent.
"""

import shutil
import subprocess
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import tasp
from tasp import ADMG, MAG, PAG, Data, Study
from tests.evidence.questions import p_value, people
from tests.study.samples import column, content, distinct, noted, read, refusal

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@cache
def installed():
    if not shutil.which("Rscript"):
        return ()
    listing = subprocess.run(["Rscript", "-e", "cat(dir(.libPaths()))"], capture_output=True, text=True)
    return listing.stdout.split()


def r(package, code):
    """The lines that some R code prints."""
    if package not in installed():
        pytest.skip(f"R with its package {package} is not installed")
    script = f"suppressMessages(library({package}))\n{code}"
    ended = subprocess.run(["Rscript", "-"], input=script, capture_output=True, encoding="utf-8")
    assert ended.returncode == 0, ended.stderr
    return ended.stdout.splitlines()


def test_data_frames_as_r_saves_them():
    r(
        "base",
        """
        set.seed(1)
        d <- data.frame(x = c(NA, rnorm(39)), n = c(NA, rpois(39, 20)), ill = c(NA, TRUE, FALSE, TRUE),
          town = c("Z\\u00fcrich", "Oslo", NA, "Rome"), arm = factor(c(1, 2, 3, NA)), id = 1:40,
          grade = factor(c("low", "mid", "top", "bad"), c("bad", "low", "mid", "top"), ordered = TRUE),
          day = as.Date("2020-01-01") + 1:40)
        d$z <- scale(rnorm(40)); d$many <- as.list(1:40); d$both <- matrix(0, 40, 2)
        saveRDS(d, "a.rds"); saveRDS(d, "b.rds", compress = "xz")
        saveRDS(d, "c.rds", version = 2, ascii = TRUE)
        fit <- lm(x ~ n, d); f <- function(x) x
        save(fit, d, f, file = "d.RData", compress = "bzip2"); save(d, file = "e.dat", compress = FALSE)
        other <- d[1:20, 1:2]; save(d, other, file = "two.rda"); saveRDS(diag(3), "matrix.rds")
        """,
    )
    study = read("a.rds", exclude="id")
    types = {name: kind.value for name, kind in study.datasets[0].types.items()}
    assert types == dict.fromkeys("nxz", "continuous") | dict.fromkeys(("arm", "town"), "categorical") | {
        "grade": "ordinal",
        "ill": "binary",
    }
    assert distinct(study, "grade") == ["bad", "low", "mid", "top"]
    assert distinct(study, "town") == ["Oslo", "Rome", "Zürich", None]
    assert [column(study, name).count(None) for name in ("x", "n", "ill", "arm")] == [1, 1, 10, 10]
    assert noted(study, "'day'") and noted(study, "'many' holds a list")
    for name in ("b.rds", "d.RData", "e.dat"):
        assert content(read(name, exclude="id")) == content(study)
    assert column(read("c.rds"), "x")[:-1] == pytest.approx(column(study, "x")[:-1])
    assert 'sheet = "d"' in refusal(read, "two.rda")
    assert read("two.rda", sheet="other").variables == ("n", "x")
    assert "holds no data frame" in refusal(read, "matrix.rds")


def test_the_labels_of_haven_and_a_real_sas_file():
    r(
        "haven",
        """
        d <- tibble::tibble(
          sex = labelled(rep(c(1, 2, 2, tagged_na("a")), 10),
            c(male = 1, female = 2, refused = tagged_na("a"))),
          pay = labelled_spss(c(1:37 * 1.5, 997, 998, -1), c(unknown = 998),
            na_values = -1, na_range = c(990, Inf)),
          town = labelled(rep(c("O", "R"), 20), c(Oslo = "O", Rome = "R")))
        saveRDS(d, "a.rds")
        invisible(file.copy(system.file("examples", "iris.sas7bdat", package = "haven"), "."))
        write.csv(read_sas("iris.sas7bdat"), "iris.csv", row.names = FALSE)
        """,
    )
    study = read("a.rds")
    assert (distinct(study, "sex"), distinct(study, "town")) == (["female", "male", None], ["Oslo", "Rome"])
    assert column(study, "pay")[-4:] == [55.5, None, None, None]
    assert content(read("iris.sas7bdat")) == content(read("iris.csv"))
    assert len(column(read("iris.sas7bdat"), "Species")) == 150


def test_p_values_agree_with_the_survey_package():
    rng, frame = np.random.default_rng(3), people(1500, 3).drop(columns="grade")
    frame = frame.assign(psu=rng.integers(40, size=1500), w=rng.lognormal(0.3 * frame.age, 0.5))
    frame[["height", "weight"]] += rng.normal(0, 0.5, (40, 2))[frame.psu]
    frame["calm"] = rng.choice(["no", "yes"], 1500)
    frame.to_csv("a.csv", index=False)
    printed = r(
        "survey",
        """
        s <- svydesign(~psu, weights = ~w, data = read.csv("a.csv"))
        left <- function(model) residuals(svyglm(model, s), "response")
        s$variables$product <- left(height ~ age) * left(weight ~ age)
        m <- svymean(~product, s)
        cat(2 * pt(-abs(coef(m) / SE(m)), degf(s)), coef(summary(svyglm(weight ~ age + height, s)))[3, 4],
          coef(summary(svyglm(smokes ~ age + drinks, s, family = quasibinomial)))[3, 4],
          regTermTest(svyglm(height ~ age + region, s), ~region, method = "WorkingWald")$p,
          svychisq(~calm + smokes, s)$p.value, svychisq(~calm + region, s)$p.value, sep = "\\n")
        """,
    )
    questions = [("height", "weight", ["age"])] * 2 + [
        ("drinks", "smokes", ["age"]),
        ("height", "region", ["age"]),
    ]
    questions += [("calm", "smokes", []), ("calm", "region", [])]
    own = [p_value(Data("a.csv", weights="w", cluster="psu"), *question) for question in questions]
    theirs = np.array(printed, float)
    assert np.take(own, [0, 4, 5]) == pytest.approx(theirs[[0, 4, 5]], rel=0.04)  # The same kind of test.
    assert norm.isf(np.divide(own, 2)) == pytest.approx(norm.isf(theirs / 2), abs=0.15)


GRAPHS = {
    "admg": ADMG(["age --> body mass", "body mass --> 2nd.bp", "age <-> 2nd.bp", "Node --> edge"], ["alone"]),
    "mag": MAG(["A --> B", "B <-> C", 'say "no" --> C', "C --> Größe"]),
    "pag": PAG(["A o-> C", "B o-> C", "C --> D", "E o-o F"]),
}


def test_dagitty_reads_the_export_and_writes_what_can_be_read():
    for name, graph in GRAPHS.items():
        tasp.save(graph, f"{name}.dagitty")
    separated = r(
        "dagitty",
        """
        for (name in c("admg", "mag", "pag")) {
          g <- dagitty(paste(readLines(paste0(name, ".dagitty"), encoding = "UTF-8"), collapse = "\\n"))
          write.csv(with(edges(g), data.frame(v, e, w)), paste0(name, ".csv"),
            row.names = FALSE, fileEncoding = "UTF-8")
          writeLines(enc2utf8(as.character(g)), paste0(name, ".txt"), useBytes = TRUE)
          if (name == "mag") cat(dseparated(g, "A", "C", c()), dseparated(g, "A", "C", "B"), sep = "\\n")
        }
        """,
    )
    assert separated == ["TRUE", "FALSE"]
    arrows = {"->": "-->", "<->": "<->", "@->": "o->", "@-@": "o-o"}
    for name, graph in GRAPHS.items():
        edges = [(v, arrows[e], w) for v, e, w in pd.read_csv(f"{name}.csv").itertuples(index=False)]
        assert type(graph)(edges, graph.nodes) == graph == tasp.read_graph(f"{name}.txt")


def test_r_reads_the_pcalg_matrix_and_writes_what_can_be_read():
    tasp.save(GRAPHS["pag"], "a.csv", format="pcalg")
    marks = r(
        "base",
        """
        m <- as.matrix(read.csv("a.csv", row.names = 1, check.names = FALSE))
        cat(m["A", "C"], m["C", "A"], m["C", "D"], m["D", "C"],
          identical(rownames(m), colnames(m)), is.numeric(m))
        write.csv(m, "b.csv"); write.table(m, "c.txt")
        """,
    )
    assert marks == ["2 1 2 3 TRUE TRUE"]
    assert tasp.read_graph("b.csv") == tasp.read_graph("c.txt") == GRAPHS["pag"]


def test_pcalg_finds_the_same_pag():
    edges = ["A --> C", "B --> C", "C --> D"]
    tasp.save(tasp.tfci(Study({"d": [*"ABCD"]}, oracle=edges)), "a.csv", format="pcalg")
    same = r(
        "pcalg",
        """
        m <- as.matrix(read.csv("a.csv", row.names = 1, check.names = FALSE))
        dag <- m * 0; dag["A", "C"] <- dag["B", "C"] <- dag["C", "D"] <- 1
        g <- as(dag, "graphNEL")
        found <- fci(list(g = g, jp = RBGL::johnson.all.pairs.sp(g)), dsepTest, 0.5, labels = colnames(m))
        cat(all(found@amat == m))
        """,
    )
    assert same == ["TRUE"]
