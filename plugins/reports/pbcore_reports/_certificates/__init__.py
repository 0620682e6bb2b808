"""The PDF certificate, in its full form and in the customer's."""
