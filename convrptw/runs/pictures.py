def save_pictures(folder, config, result, in_sweep): return []
