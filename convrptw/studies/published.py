"""The means that G. Bianchi and H. Lespay print in Mathematics 13(18), 3053, 2025.

They are for the authors' own random draws, and their times are from an Intel Core i9-14900K.

`nv` is the number of vehicles, `tt` the travel time, `wt` the waiting per driver and `cu` the
capacity use. `cvrl`, `cvvc` and `cvcv` are coefficients of variation between drivers, of route
length, load and number of customers. A *draw* is one of Solomon's 56 instances with random orders.
"""

CREDIT = "Rows marked paper quote Bianchi and Lespay (2025), whose random draws differ from ours."

# By the number of the paper's table, its rows: the solver ("ts" is the tabu search), its time limit
# in seconds, and its means. Table 4 has 10 customers. Tables 5 and 6 have 20, and are split by
# whether Gurobi proved the optimum.
SOLVER_MEANS: dict[int, list[tuple[str, int | None, dict[str, float]]]] = {
    4: [
        ("Gurobi", 3600, {"instances": 56, "objective": 170_384.95, "gap": 0, "runtime": 8.78}),
        ("ts", None, {"instances": 56, "objective": 170_384.95, "gap": 0, "runtime": 1.01}),
    ],
    5: [
        ("Gurobi", 3600, {"instances": 34, "objective": 174_754.26, "gap": 0, "runtime": 279.78}),
        ("ts", None, {"instances": 34, "objective": 174_754.26, "gap": 0, "runtime": 200.95}),
    ],
    6: [
        ("Gurobi", 3600, {"instances": 22, "objective": 283_122.67, "nv": 2.82, "tt": 1304.49}),
        ("ts", 60, {"instances": 22, "objective": 274_051.45, "nv": 2.73, "tt": 1324.18}),
        ("ts", 600, {"instances": 22, "objective": 274_041.64, "nv": 2.73, "tt": 1314.36}),
        ("ts", 3600, {"instances": 22, "objective": 274_040.95, "nv": 2.73, "tt": 1313.68}),
    ],
}

# Tables 7 and 8: by the number of customers and the model, the means in the order of `KPI_KEYS`.
KPI_KEYS = ("nv", "wt", "cu", "cvrl", "cvvc", "cvcv")
KPI_MEANS = {
    (10, "ConVRPTW"): (1.70, 2519.81, 0.37, 0.35, 0.53, 0.49),
    (10, "VRPTW"): (1.70, 2468.50, 0.37, 0.51, 0.63, 0.61),
    (20, "ConVRPTW"): (2.16, 1793.95, 0.34, 0.26, 0.36, 0.34),
    (20, "VRPTW"): (2.13, 1773.28, 0.35, 0.25, 0.35, 0.33),
}
