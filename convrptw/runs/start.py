def start_plan(config, instance): return None
