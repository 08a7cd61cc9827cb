"""Why labels hold. `derivation` is the data, `rendering` and `page` show it, and `explanation`
joins the two into what users get.
"""
