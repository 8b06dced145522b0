"""What a study's Snakefile and script call: `plan.load_study` and `job.run_job`.

Study folders hold their own copy of those two files, so these names are kept across releases.
"""
