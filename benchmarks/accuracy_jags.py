"""The simulated survey's model as the papers fit it: in JAGS, with a TB status for each person."""

import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from tbdx_core.accuracy.model import Model
from tbdx_core.accuracy.patterns import NOT_TESTED
from tbdx_core.arrays import Array, Indices

CHAINS, BURN_IN, DRAWS = 2, 300, 2500

# The coefficients are in tbdx's order. Each chance is computed once and looked up by each person,
# which is quicker than a regression for each.
_MODEL = """
model {
  for (k in 1:16) { b[k] ~ dnorm(centre[k], precision[k]) }
  prevalence <- phi(b[1])
  symptoms[1] <- phi(b[2])
  symptoms[2] <- phi(b[10])
  xpert[1] <- phi(b[8])
  xpert[2] <- phi(b[14])
  for (u in 0:1) {
    xray[1, u + 1] <- phi(b[3] + b[4] * u)
    xray[2, u + 1] <- phi(b[11])
    culture[1, u + 1] <- phi(b[9])
    culture[2, u + 1] <- phi(b[15] + b[16] * u)
    for (v in 0:1) {
      cad[1, u + 1, v + 1] <- phi(b[5] + b[6] * u + b[7] * v)
      cad[2, u + 1, v + 1] <- phi(b[12] + b[13] * v)
    }
  }
  for (i in 1:length(y1)) {
    tb[i] ~ dbern(prevalence)
    y1[i] ~ dbern(symptoms[tb[i] + 1])
    y2[i] ~ dbern(xray[tb[i] + 1, y1[i] + 1])
    y3[i] ~ dbern(cad[tb[i] + 1, y1[i] + 1, y2[i] + 1])
    y4[i] ~ dbern(xpert[tb[i] + 1])
    y5[i] ~ dbern(culture[tb[i] + 1, y4[i] + 1])
  }
}
"""
_SCRIPT = f"""
model in model.bug
data in data.R
compile, nchains(1)
parameters in start.R
initialize
adapt {BURN_IN}
monitor b
update {DRAWS}
coda *
exit
"""


def sample(model: Model, results: Indices, start: Array) -> tuple[Array, float]:
    """Draws as (coefficient, chain, draw), and the processor seconds that they took.

    JAGS starts at the answer, so that it needs almost no burn-in.
    """
    mean, sd = model.prior
    tests = {f"y{n}": np.where(y == NOT_TESTED, np.nan, y) for n, y in enumerate(results.T, 1)}
    has_tb = (results[:, 3:] == 1).any(axis=1)
    chains, before = [], resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    for seed in range(1, CHAINS + 1):
        generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed}\n'
        files = {
            "model.bug": _MODEL,
            "data.R": _as_r(centre=mean, precision=sd**-2, **tests),
            "start.R": _as_r(b=start, tb=has_tb.astype(float)) + generator,
            "script": _SCRIPT,
        }
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
            chains.append(np.loadtxt(Path(folder, "CODAchain1.txt"))[:, 1].reshape(model.size, -1))
    return np.stack(chains, axis=1), resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def _as_r(**vectors: Array) -> str:
    lists = {name: ", ".join(f"{x:.10g}" for x in values) for name, values in vectors.items()}
    return "".join(f'"{name}" <- c({text.replace("nan", "NA")})\n' for name, text in lists.items())
