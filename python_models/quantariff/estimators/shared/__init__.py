"""What the estimators share: their contract, input checks, design matrices and storage."""
