"""A data frame is read whatever else R saved beside it."""

import shutil
import subprocess
import sys

import pytest

from tasp import Data, Study
from tests.study.samples import content, refusal

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

SCRIPT = """
set.seed(1)
d <- data.frame(age = round(rnorm(80), 3), site = factor(sample(letters[1:8], 80, TRUE)), n = 1:80)
d$ill <- c(NA, rnorm(79) > 0); d$y <- c(round(rnorm(79), 3), NA); d$sorted <- sort(round(rnorm(80), 3))
d$code <- as.character(sample(3, 80, TRUE)); d$word <- sample(c("a b", "why?", "x\\\\y", NA), 80, TRUE)
others <- list(glm(ill ~ age, binomial, d), as.raw(0:255), 1i, sum, quote(a + b), compiler::cmpfun(lm),
               as.environment("package:stats"), getClass("numeric"), new("externalptr"))
if (requireNamespace("lme4")) others$mixed <- lme4::lmer(y ~ age + (1 | site), d)
if (requireNamespace("mice")) others$imputed <- mice::mice(d[c("age", "y", "n")], m = 2, printFlag = FALSE)
for (kind in c("gzip", "bzip2", "xz")) save(others, d, file = paste0(kind, ".RData"), compress = kind)
save(others, d, file = "plain.RData", compress = FALSE)
save(others, d, file = "ascii.RData", ascii = TRUE)
save(others, d, file = "old.RData", version = 2)
for (i in 1:3000) assign(paste0("v", i), i)
long <- 1:1e9
save(list = c(paste0("v", 1:3000), "long", "d"), file = "many.RData")
saveRDS(d, "ascii.rds", ascii = TRUE); saveRDS(d, "hex.rds", ascii = NA)
write.csv(d, "d.csv", row.names = FALSE)
deep <- list(); for (i in 1:2000) deep <- list(deep)
save(deep, d, file = "deep.RData")
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    subprocess.run(["Rscript", "-"], input=SCRIPT, text=True, cwd=folder, check=True, capture_output=True)
    return folder


def read(path):
    return content(Study({"d": path}))


@pytest.fixture(scope="module")
def expected(saved):
    return content(Study({"d": Data(saved / "d.csv", types={"code": "continuous"})}))


@pytest.mark.parametrize(
    "name", [f"{kind}.RData" for kind in ("gzip", "bzip2", "xz", "plain", "ascii", "old", "many")]
)
def test_the_data_frame_behind_fitted_models_is_that_of_the_csv(saved, expected, name):
    assert read(saved / name) == expected


@pytest.mark.parametrize("name", ["ascii.rds", "hex.rds"])
def test_missing_values_in_a_file_of_text(saved, expected, name):
    assert read(saved / name) == expected


def test_zstd_is_read_with_pyarrow_and_named_without(saved, expected, monkeypatch):
    pyarrow = pytest.importorskip("pyarrow")
    path = saved / "zstd.RData"
    path.write_bytes(pyarrow.compress((saved / "plain.RData").read_bytes(), "zstd", asbytes=True))
    assert read(path) == expected
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "packed with zstd" in refusal(read, path) and "saveRDS(d" in refusal(read, path)


def test_what_cannot_be_read_gets_its_true_cause(saved):
    assert "nested too deeply" in refusal(read, saved / "deep.RData")
    whole, cut = (saved / "plain.RData").read_bytes(), saved / "cut.RData"
    for size in (20, 1000, len(whole) - 2):
        cut.write_bytes(whole[:size])
        assert "ends in the middle" in refusal(read, cut)
