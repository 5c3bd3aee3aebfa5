"""Set up the HTML templates of batch reports and of grades, which share one style sheet."""

import base64
from functools import cache

import jinja2

from userfiles.wording import counted


@cache  # an environment compiles each template once
def page_templates(*packages: str) -> jinja2.Environment:
    """Return the templates of ``packages`` and of this one. They escape all the text that they are given."""
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in (*packages, __package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["counted"] = counted
    templates.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    return templates
