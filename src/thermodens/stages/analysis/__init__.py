"""The steps of the analysis: each joins the library to one product."""
