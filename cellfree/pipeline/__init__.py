"""What a study's Snakefile and scripts call.

Study folders hold their own copy of those, so the public names here are kept across releases.
Each stage has a module, and so loads only its own libraries. A `task` is whatever `plan`
made for that stage; its content is private.
"""
