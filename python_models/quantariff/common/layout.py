"""Where things are: the dbt project, the published files and the variables that are read."""

from pathlib import Path

from quantariff.errors import InputError

FORMAT_VERSION = 3
DATABASE_NAME = "quantariff.duckdb"
FEEDS_NAME = "feeds"
REPORT_NAME = "report.html"
BOOK_VARIABLE = "QUANTARIFF_BOOK"
DATABASE_VARIABLE = "QUANTARIFF_DATABASE"
CACHE_VARIABLE = "QUANTARIFF_CACHE"
TEMPLATES_VARIABLE = "QUANTARIFF_TEMPLATES"
PATCHES_VARIABLE = "QUANTARIFF_PATCHES"
SKIPPED_VARIABLE = "QUANTARIFF_SKIPPED"
REFS_VARIABLE = "QUANTARIFF_REFS"
EARLIER_VARIABLE = "QUANTARIFF_EARLIER"
PARENT_LOCK_VARIABLE = "QUANTARIFF_PARENT_LOCK"

PACKAGE = Path(__file__).parents[1]
PACKAGED_PROJECT = PACKAGE / "dbt_project"


def require_known_format(format_version: int, warehouse: Path) -> None:
    if format_version > FORMAT_VERSION:
        raise InputError(
            f"{warehouse} has format {format_version}, and this Quantariff reads up to format "
            f"{FORMAT_VERSION}. Upgrade Quantariff."
        )


def project_folder() -> Path:
    """The dbt project inside an installed wheel, or else the checkout that holds this package."""
    return PACKAGED_PROJECT if PACKAGED_PROJECT.is_dir() else PACKAGE.parents[1]


def project_files(project: Path) -> list[Path]:
    files = [project / "dbt_project.yml", project / "profiles" / "profiles.yml"]
    for folder in ("models", "seeds", "sql", "tests/dbt"):
        found = (project / folder).rglob("*")
        files += sorted(path for path in found if path.suffix in (".csv", ".py", ".sql", ".yml"))
    return files


def code_files(project: Path | None = None) -> list[Path]:
    """Every file of ours that shapes a warehouse, in the same order in a wheel and a checkout."""
    package = (path for path in PACKAGE.rglob("*.py") if PACKAGED_PROJECT not in path.parents)
    return sorted(package) + project_files(project or project_folder())
