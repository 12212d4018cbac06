def save_sheets(folder, config, result, in_sweep): return []
