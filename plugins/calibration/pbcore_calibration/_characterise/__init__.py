"""Any declared inputs of any model, fitted to a comparison with a reference."""
