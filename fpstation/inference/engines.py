"""Makes the engine of a set of parameters. Only that model's kernels are loaded."""

from fpstation.core import Configuration, Impression, Parameters
from fpstation.core.models import MODELS, part
from fpstation.core.settings import REVISION
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.inference.engine import Engine
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.published.parameters import PublishedParameters


def engine_for(
    print: Configuration,
    mark: Configuration,
    parameters: Parameters,
    revision: int = REVISION,
    hasty: bool = False,
) -> Engine:
    """A `hasty` engine may cut corners, where its model has any to cut."""
    return part(MODELS[parameters.model].engine)(print, mark, parameters, revision, hasty)


def pictured(impression: Impression, role: str, revision: int) -> PicturedConfiguration:
    """The "print" or the "mark" with the part of its image that this revision weighs."""
    if revision <= 2:
        from fpstation.inference.old_revisions import pictured_in_revision_2

        return pictured_in_revision_2(impression, role)
    return PicturedConfiguration.of(impression, role)


def elastic(
    print: Configuration,
    mark: Configuration,
    parameters: ElasticParameters,
    revision: int,
    hasty: bool,
) -> Engine:
    if revision == 1:
        from fpstation.inference.old_revisions import ElasticRevision1

        return ElasticRevision1(print, mark, parameters)
    from fpstation.inference.elastic.engine import ElasticEngine

    return ElasticEngine(print, mark, parameters, hasty)


def published(
    print: Configuration, mark: Configuration, parameters: PublishedParameters, *_: object
) -> Engine:
    from fpstation.inference.published.engine import PublishedEngine

    return PublishedEngine(print, mark, parameters)
