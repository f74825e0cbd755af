"""HTML from the package's templates."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render_page(template: str, /, **values: object) -> str:
    """Fill a template, named by its path in the package. Every value stays text."""
    return _TEMPLATES.get_template(template).render(values)
