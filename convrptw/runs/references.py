def find_reference(config, task, solver, store): return None
def aimed_at(reference, config, task): return task
def compare(reference, config, task, result): return None
