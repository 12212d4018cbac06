objective: null
