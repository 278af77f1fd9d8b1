"""What figures call a correlation."""

import re

from dryout.correlations import Correlation

_AUTHORS = r"(?P<first>[^\W\d_][\w-]*)(?P<others> et al\.|(?:, [\w-]+)* and [\w-]+)?"


def short_citation(correlation: Correlation) -> str:
    """Its authors and year, like "Zhang et al. (2006)".

    Where the citation gives no year, the correlation's name stands in for it. Where it gives no authors, for both.
    """
    found = re.match(rf"{_AUTHORS}(?: \((?P<year>\d{{4}})\)|,)", correlation.citation)
    if found is None or not (found["year"] or found["others"]):
        return correlation.name
    others = found["others"] or ""
    return f"{found['first']}{' et al.' if ',' in others else others} ({found['year'] or correlation.name})"
