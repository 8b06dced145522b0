"""What a study's Snakefile calls: `plan.load_study`, and `python -m cellfree.pipeline` for a job.

Study folders hold their own copy of the rules, so both are kept across releases.
"""
