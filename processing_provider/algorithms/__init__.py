"""One module per algorithm, named after its id. The provider finds them here."""
