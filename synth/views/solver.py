"""What the ILP solver proved of a design, in words."""

from synth_search.run import SolverProof

from ..figures import amount, at_least, at_most, gap


def proof_in_words(proof: SolverProof) -> str:
    """The proof concerns cost or traffic, and never the objective."""
    value, found = amount(proof.value).text, "" if proof.optimal else " found"
    if proof.quantity == "cost":
        best, limit = f"The cheapest design{found} that carries all traffic costs {value}", "costs less"
    else:
        best, limit = (
            f"Taking each priority in turn, the most traffic that a design{found} carries "
            f"within the limits is {value}",
            "carries more",
        )
    if proof.optimal or proof.bound is None or proof.gap is None:
        return f"{best}: {proof.solver} {'proved it' if proof.optimal else 'proved nothing'}."
    bound = (at_least if proof.quantity == "cost" else at_most)(proof.bound).text
    return f"{best}. {proof.solver} proved that none {limit} than {bound}, a gap of {gap(proof.gap).text}."
