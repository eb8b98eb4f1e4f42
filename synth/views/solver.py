"""What the ILP solver proved of a design, in words."""

from synth_search.run import SolverProof

from ..figures import amount, percent


def proof_in_words(proof: SolverProof) -> str:
    """The proof concerns cost or traffic, and never the objective."""
    value = amount(proof.value).text
    if proof.quantity == "cost":
        found, limit = f"The cheapest design that carries all traffic costs {value}", "none costs less than"
    else:
        found, limit = (
            f"The most traffic that a design within the limits carries is {value}",
            "none carries more than",
        )
    if proof.optimal or proof.bound is None or proof.gap is None:
        return f"{found}: {proof.solver} {'proved it' if proof.optimal else 'found no better'}."
    return (
        f"{found}, of those found. {proof.solver} proved that {limit} {amount(proof.bound).text}, "
        f"a gap of {percent(proof.gap).text}."
    )
