"""A draft for a public book, against the book file that it is published with."""

from quantariff.book import load_book
from support import quantariff, shared_file


def test_init_finds_the_roles_and_factors_of_fremtpl2(tmp_path):
    published = load_book(shared_file("fremtpl2.yml"))
    quantariff("init", published.policies.path, "--claims", published.claims.path, cwd=tmp_path)
    draft = load_book(tmp_path / "book.yml")
    for section in ("policies", "claims"):
        own, theirs = (getattr(book, section) for book in (draft, published))
        assert own.path.samefile(theirs.path)
        assert own.model_dump(exclude={"path"}) == theirs.model_dump(exclude={"path"})
    assert draft.factors == published.factors
