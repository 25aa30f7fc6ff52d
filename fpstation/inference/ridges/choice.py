"""Chooses between weighing the ridges and the minutiae alone. Importing this loads no kernel."""

from fpstation.core import Configuration, Impression, Parameters, Settings


def model_for(print: Impression, mark: Impression) -> str:
    """Where the user has not chosen: `ridges` if both sides have an image, else `elastic`."""
    return "elastic" if print.image is None or mark.image is None else "ridges"


def weigh_any(
    print: Configuration, mark: Configuration, parameters: Parameters, settings: Settings
) -> tuple[float, float, float | None]:
    """Under any model: log10 Λ, its Monte Carlo error, and what the ridges added if weighed."""
    if parameters.model == "ridges":
        from fpstation.inference.ridges.run import weigh_ridges

        return weigh_ridges(print, mark, parameters, settings)
    from fpstation.inference.weighing import weigh

    return *weigh(print, mark, parameters, settings), None
