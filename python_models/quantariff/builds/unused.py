"""The features that a book does not use. The dbt models tagged with one would be empty."""

from quantariff.book import Book


def unused_features(book: Book) -> list[str]:
    is_used = {
        "charges": book.risk_file.charged_premium is not None,
        "claim_rows": book.reads_claim_rows,
        "cover": book.has_cover,
        "dates": book.has_dates,
        "direct": bool(book.models_by_slot["direct"]),
        "expectiles": book.expectiles is not None,
        "intervals": book.intervals is not None,
        "layers": bool(book.layers),
        "perils": book.has_perils,
        "sensitivity": bool(book.sensitivity.max_claim_count or book.sensitivity.claim_cap),
        "tariff": book.tariff is not None,
    }
    return [feature for feature, used in is_used.items() if not used]
