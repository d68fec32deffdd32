"""Rebuilding the inputs of the correction from WHO's files."""

from pathlib import Path

from tbdx_core.errors import InputError
from tbdx_core.inputs.burden import read_extrapulmonary, read_incidence, read_methods
from tbdx_core.inputs.table import read_file
from tbdx_core.inputs.who import dated
from tbdx_core.store.burden import write_burden_inputs
from tbdx_core.store.precomputed import shipped


def precompute(estimates: Path, notifications: Path, methods: Path, folder: Path) -> int:
    """Returns the number of country-years written."""
    table = (
        read_incidence(read_file(estimates))
        .join(read_extrapulmonary(read_file(notifications), shipped().countries), how="inner")
        .join(read_methods(read_file(methods)), how="inner")
    )
    if table.empty:
        raise InputError("The three files have no country and year in common.")
    source = dated("WHO TB burden estimates", estimates)
    write_burden_inputs(folder, table.sort_index().reset_index(), source)
    return len(table)
