"""Users' own measures, models and imported results, and what finds and runs their code."""
