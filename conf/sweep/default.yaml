# These keys name a sweep and resume it. A sweep is a command with `-m`, which runs every
# combination of the values that it lists.

# The sweep's name, which its runs carry in the tag `sweep`. Commands with the same name add to one
# sweep. With `null`, a new sweep is named after the date and time.
name: null
# `true` skips the jobs that the sweep has already finished. Without `sweep.name`, it continues the
# sweep that shares the most jobs with this command, and among equals the latest.
resume: false
